#pragma once

#include <napi.h>

namespace dm {

// src/native/dm.ts has the types of these functions.
Napi::Object bindings(Napi::Env env);

}  // namespace dm

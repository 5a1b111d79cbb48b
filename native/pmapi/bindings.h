#pragma once

#include <napi.h>

namespace pmapi {

// src/native/pmapi.ts has the types of these functions.
Napi::Object bindings(Napi::Env env);

}  // namespace pmapi

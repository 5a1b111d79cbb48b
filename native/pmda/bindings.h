#pragma once

#include <napi.h>

namespace pmda {

// src/native/pmda.ts has the types of these functions.
Napi::Object bindings(Napi::Env env);

}  // namespace pmda

#pragma once

#include <napi.h>

namespace process {

// src/native/process.ts has the types of these functions.
Napi::Object bindings(Napi::Env env);

}  // namespace process

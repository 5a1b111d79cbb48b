#pragma once

#include <napi.h>

namespace pmapi {

// The class Context of src/native/pmapi.ts.
Napi::Function contextClass(Napi::Env env);

}  // namespace pmapi

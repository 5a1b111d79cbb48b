#include <napi.h>

#include "dm/bindings.h"
#include "pmapi/bindings.h"
#include "pmda/bindings.h"
#include "process/bindings.h"

namespace {

Napi::Object init(Napi::Env env, Napi::Object exports) {
  exports["dm"] = dm::bindings(env);
  exports["pmapi"] = pmapi::bindings(env);
  exports["pmda"] = pmda::bindings(env);
  exports["process"] = process::bindings(env);
  return exports;
}

}  // namespace

NODE_API_MODULE(pcp_dmstats, init)

#include "process/bindings.h"

#include <grp.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "js_values.h"

namespace process {
namespace {

void require(int status, const char* call) {
  if (status != 0) throw std::system_error(errno, std::generic_category(), call);
}

// The C library applies each of these calls to all threads.
void setUser(const Napi::CallbackInfo& info) {
  const uid_t uid = toUint32(info[0]);
  const gid_t gid = toUint32(info[1]);
  require(info[2].IsUndefined() ? setgroups(0, nullptr) : initgroups(toUtf8(info[2]).c_str(), gid), "setgroups");
  require(setresgid(gid, gid, gid), "setresgid");
  require(setresuid(uid, uid, uid), "setresuid");
}

}  // namespace

Napi::Object bindings(Napi::Env env) {
  auto exports = Napi::Object::New(env);
  exports["setUser"] = Napi::Function::New<setUser>(env);
  return exports;
}

}  // namespace process

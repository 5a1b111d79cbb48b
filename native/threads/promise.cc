#include "threads/promise.h"

#include <string>
#include <system_error>

#include "threads/pool.h"

namespace threads {
namespace {

Delivery failure(std::string message, int code) {
  return [message = std::move(message), code](Napi::Env env, Napi::Value) -> Napi::Value {
    auto error = Napi::Error::New(env, message);
    error.Set("errno", static_cast<double>(code));
    throw error;
  };
}

Delivery attempt(const std::function<Delivery()>& work) {
  try {
    return work();
  } catch (const std::system_error& error) {
    return failure(error.what(), error.code().value());
  } catch (const std::exception& error) {
    return failure(error.what(), 0);
  }
}

}  // namespace

Napi::Promise promise(Napi::Env env, Napi::Value keep, std::function<Delivery()> work) {
  const auto deferred = Napi::Promise::Deferred::New(env);
  auto holder = Napi::Object::New(env);
  holder["kept"] = keep;
  auto* const held = new Napi::ObjectReference(Napi::Persistent(holder));
  const auto loop =
      Napi::ThreadSafeFunction::New(env, Napi::Function(), "pcp-dmstats", 0, 1, [held](Napi::Env) { delete held; });
  try {
    start([deferred, loop, held, work = std::move(work)] {
      loop.NonBlockingCall([deferred, held, deliver = attempt(work)](Napi::Env loopEnv, Napi::Function) {
        try {
          deferred.Resolve(deliver(loopEnv, held->Get("kept")));
        } catch (const Napi::Error& error) {
          deferred.Reject(error.Value());
        }
      });
      loop.Release();
    });
  } catch (const std::system_error& error) {
    loop.Release();
    deferred.Reject(Napi::Error::New(env, std::string("cannot start a thread: ") + error.what()).Value());
  }
  return deferred.Promise();
}

}  // namespace threads

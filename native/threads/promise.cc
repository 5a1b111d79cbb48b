#include "threads/promise.h"

#include <memory>
#include <mutex>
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

// Posts results to the event loop. All promises share one, because creating it costs more than a short reading.
class LoopQueue {
 public:
  static std::shared_ptr<LoopQueue> of(Napi::Env env) {
    using Shared = std::shared_ptr<LoopQueue>;
    if (const auto* known = env.GetInstanceData<Shared>()) return *known;
    const auto queue = std::make_shared<LoopQueue>();
    queue->loop_ = Napi::ThreadSafeFunction::New(env, Napi::Function(), "pcp-dmstats", 0, 1, [queue](Napi::Env) {
      const std::lock_guard lock(queue->mutex_);
      queue->isClosed_ = true;
    });
    env.SetInstanceData(new Shared(queue));
    return queue;
  }

  // The process stays alive from expect() until the matching received().
  void expect(Napi::Env env) {
    if (expected_++ == 0) loop_.Ref(env);
  }

  void received(Napi::Env env) {
    if (--expected_ == 0) loop_.Unref(env);
  }

  template <typename Callback>
  void post(Callback callback) {
    const std::lock_guard lock(mutex_);
    if (!isClosed_ && loop_.NonBlockingCall(std::move(callback)) == napi_closing) isClosed_ = true;
  }

 private:
  Napi::ThreadSafeFunction loop_;
  size_t expected_ = 0;
  std::mutex mutex_;
  bool isClosed_ = false;
};

}  // namespace

Napi::Promise promiseFrom(Napi::Env env, Napi::Value keep, const std::function<void(Settle)>& begin) {
  const auto deferred = Napi::Promise::Deferred::New(env);
  const auto queue = LoopQueue::of(env);
  auto* const held = keep.IsObject() ? new Napi::Reference<Napi::Value>(Napi::Persistent(keep)) : nullptr;
  queue->expect(env);
  const Settle settle = [deferred, queue, held](const std::function<Delivery()>& result) {
    queue->post([deferred, queue, held, deliver = attempt(result)](Napi::Env loopEnv, Napi::Function) {
      const std::unique_ptr<Napi::Reference<Napi::Value>> owned(held);
      queue->received(loopEnv);
      try {
        deferred.Resolve(deliver(loopEnv, owned ? owned->Value() : loopEnv.Undefined()));
      } catch (const Napi::Error& error) {
        deferred.Reject(error.Value());
      }
    });
  };
  try {
    begin(settle);
  } catch (const std::exception& error) {
    settle([&] { return failure(std::string("cannot start a thread: ") + error.what(), 0); });
  }
  return deferred.Promise();
}

Napi::Promise promise(Napi::Env env, Napi::Value keep, std::function<Delivery()> work) {
  return promiseFrom(
      env, keep, [&](Settle settle) { start([settle = std::move(settle), work = std::move(work)] { settle(work); }); });
}

}  // namespace threads

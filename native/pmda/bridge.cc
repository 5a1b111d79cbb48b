#include "pmda/bridge.h"

#include <chrono>

#include "js_values.h"
#include "pmda/pcp.h"

namespace pmda {
namespace {

// pmcd drops an agent after 5 s of silence, so pmcd gets an answer even when the event loop is stuck.
constexpr auto kReplyTimeout = std::chrono::milliseconds(4000);

}  // namespace

Bridge::Bridge(Napi::Function handler)
    : handler_(Napi::ThreadSafeFunction::New(handler.Env(), handler, "pmda", 0, 1)) {}

int Bridge::call(const char* kind, Encoder encoder, Decoder decoder) {
  std::unique_lock lock(mutex_);
  const uint32_t id = ++id_;
  decoder_ = std::move(decoder);
  status_ = PM_ERR_AGAIN;
  lock.unlock();
  handler_.NonBlockingCall([this, id, kind, encoder = std::move(encoder)](Napi::Env env, Napi::Function handler) {
    {
      const std::lock_guard guard(mutex_);
      if (id != id_ || !decoder_) return;
    }
    auto request = Napi::Object::New(env);
    request["kind"] = kind;
    encoder(env, request);
    handler({Napi::Number::New(env, id), request});
  });
  lock.lock();
  answered_.wait_for(lock, kReplyTimeout, [this] { return !decoder_; });
  decoder_ = nullptr;
  return status_;
}

void Bridge::answer(uint32_t id, Napi::Value answer) {
  std::unique_lock lock(mutex_);
  if (id != id_ || !decoder_) return;
  if (answer.IsNumber()) {
    status_ = toInt32(answer);
  } else {
    decoder_(answer);
    status_ = 0;
  }
  decoder_ = nullptr;
  lock.unlock();
  answered_.notify_one();
}

}  // namespace pmda

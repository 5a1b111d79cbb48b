#pragma once

#include <napi.h>

#include <condition_variable>
#include <functional>
#include <mutex>

namespace pmda {

// Hands one request at a time from pmdaMain's thread to the event loop, and waits for the answer.
class Bridge {
 public:
  // Fills in the request's fields. Must own what it reads, because it may run after call() has timed out.
  using Encoder = std::function<void(Napi::Env, Napi::Object request)>;
  // Reads an answer that is not an error code. Runs only while call() waits.
  using Decoder = std::function<void(Napi::Value answer)>;

  explicit Bridge(Napi::Function handler);

  // Returns 0, or a negative error code.
  int call(const char* kind, Encoder encoder, Decoder decoder);
  void answer(uint32_t id, Napi::Value answer);

 private:
  Napi::ThreadSafeFunction handler_;
  std::mutex mutex_;
  std::condition_variable answered_;
  uint32_t id_ = 0;
  Decoder decoder_;
  int status_ = 0;
};

}  // namespace pmda

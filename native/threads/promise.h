#pragma once

#include <napi.h>

#include <functional>

namespace threads {

// Converts a thread's result to a JavaScript value. Runs on the event loop.
using Delivery = std::function<Napi::Value(Napi::Env, Napi::Value kept)>;

// Settles a promise with what `result` gives or throws. If that is std::system_error, the promise's error has `errno`.
// To be called once, on any thread.
using Settle = std::function<void(const std::function<Delivery()>& result)>;

// Calls `begin` at once, which must not block, and must either throw or see that the promise is settled.
// `keep`, an object or undefined, is held for the delivery, because a thread may not own a JavaScript value.
Napi::Promise promiseFrom(Napi::Env env, Napi::Value keep, const std::function<void(Settle)>& begin);

// Runs `work` on a thread of its own.
Napi::Promise promise(Napi::Env env, Napi::Value keep, std::function<Delivery()> work);

}  // namespace threads

#pragma once

#include <napi.h>

#include <functional>

namespace threads {

// Turns what a thread found into a JavaScript value. Runs on the event loop.
using Delivery = std::function<Napi::Value(Napi::Env, Napi::Value kept)>;

// Runs `work` on a thread of its own. If it throws std::system_error, the promise's error has `errno`.
// `keep` is held for the delivery, because a thread may not own a JavaScript value.
Napi::Promise promise(Napi::Env env, Napi::Value keep, std::function<Delivery()> work);

}  // namespace threads

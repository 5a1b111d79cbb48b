#pragma once

#include <napi.h>

#include <memory>

// Lets JavaScript hold a share of a native object.
template <typename Object>
Napi::Value toHandle(Napi::Env env, std::shared_ptr<Object> object, size_t roughBytes) {
  using Handle = std::shared_ptr<Object>;
  // V8's garbage collector does not see native memory, so without this it would let old objects pile up.
  const auto bytes = static_cast<int64_t>(roughBytes);
  Napi::MemoryManagement::AdjustExternalMemory(env, bytes);
  return Napi::External<Handle>::New(env, new Handle(std::move(object)), [bytes](Napi::Env finalEnv, Handle* handle) {
    const std::unique_ptr<Handle> owned(handle);
    Napi::MemoryManagement::AdjustExternalMemory(finalEnv, -bytes);
  });
}

// `Object` must be the type that toHandle was given.
template <typename Object>
std::shared_ptr<Object> fromHandle(Napi::Value handle) {
  return *handle.As<Napi::External<std::shared_ptr<Object>>>().Data();
}

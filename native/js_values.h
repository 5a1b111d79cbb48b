#pragma once

#include <napi.h>

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

// The kernel's strings are bytes in no encoding. Latin-1 maps each byte to one character and back.
inline Napi::Value fromBytes(Napi::Env env, std::string_view bytes) {
  napi_value result;
  if (napi_create_string_latin1(env, bytes.empty() ? "" : bytes.data(), bytes.size(), &result) != napi_ok) {
    throw Napi::Error::New(env);
  }
  return {env, result};
}

inline std::string toBytes(Napi::Value text) {
  size_t length;
  if (napi_get_value_string_latin1(text.Env(), text, nullptr, 0, &length) != napi_ok) {
    throw Napi::Error::New(text.Env());
  }
  std::string bytes(length, '\0');
  napi_get_value_string_latin1(text.Env(), text, bytes.data(), length + 1, &length);
  return bytes;
}

inline std::string toUtf8(Napi::Value text) { return text.As<Napi::String>().Utf8Value(); }
inline int32_t toInt32(Napi::Value number) { return number.As<Napi::Number>().Int32Value(); }
inline uint32_t toUint32(Napi::Value number) { return number.As<Napi::Number>().Uint32Value(); }

inline uint64_t toUint64(Napi::Value bigint) {
  bool lossless;
  const uint64_t value = bigint.As<Napi::BigInt>().Uint64Value(&lossless);
  if (!lossless) throw Napi::RangeError::New(bigint.Env(), "expected an unsigned 64-bit integer");
  return value;
}

struct TypedArrayInfo {
  napi_typedarray_type type;
  size_t count;
  void* data;
};

// Uses Node-API directly, because the wrapper classes make several calls for the same information.
inline TypedArrayInfo typedArrayInfo(Napi::Value array) {
  TypedArrayInfo elements{};
  if (napi_get_typedarray_info(array.Env(), array, &elements.type, &elements.count, &elements.data, nullptr, nullptr) !=
      napi_ok) {
    throw Napi::TypeError::New(array.Env(), "expected a typed array");
  }
  return elements;
}

template <typename Element>
Napi::TypedArrayOf<Element> toTypedArray(Napi::Env env, const std::vector<Element>& elements) {
  auto array = Napi::TypedArrayOf<Element>::New(env, elements.size());
  std::copy(elements.begin(), elements.end(), array.Data());
  return array;
}

// Copies an array of integers, whatever their sign.
template <typename Element>
std::vector<Element> fromTypedArray(Napi::Value array) {
  const TypedArrayInfo elements = typedArrayInfo(array);
  if (array.As<Napi::TypedArray>().ElementSize() != sizeof(Element)) {
    throw Napi::TypeError::New(array.Env(), "a typed array has elements of the wrong size");
  }
  const auto* first = static_cast<const Element*>(elements.data);
  return {first, first + elements.count};
}

template <typename Convert>
auto fromArray(Napi::Value value, Convert convert) {
  const auto array = value.As<Napi::Array>();
  const uint32_t length = array.Length();
  std::vector<decltype(convert(value))> elements;
  elements.reserve(length);
  for (uint32_t index = 0; index < length; index++) {
    const Napi::HandleScope scope(value.Env());
    elements.push_back(convert(array.Get(index)));
  }
  return elements;
}

template <typename Element, typename Convert>
Napi::Array toArray(Napi::Env env, const std::vector<Element>& elements, Convert convert) {
  auto array = Napi::Array::New(env, elements.size());
  for (uint32_t index = 0; index < elements.size(); index++) {
    const Napi::HandleScope scope(env);
    array.Set(index, convert(env, elements[index]));
  }
  return array;
}

#include "pmapi/bindings.h"

#include <ctime>
#include <optional>

#include "js_values.h"
#include "pmapi/context.h"
#include "pmapi/exit_timer.h"
#include "pmapi/pcp.h"

namespace pmapi {
namespace {

void throwUnless(bool succeeded, char* message) {
  if (!succeeded) throw std::runtime_error(message != nullptr ? owned(message).get() : "not a valid time");
}

Napi::Value parseInterval(const Napi::CallbackInfo& info) {
  timespec interval;
  char* message = nullptr;
  const int status = pmParseHighResInterval(toUtf8(info[0]).c_str(), &interval, &message);
  throwUnless(status >= 0, message);
  return Napi::Number::New(info.Env(), static_cast<double>(toMicros(interval)));
}

Napi::Value parseWindow(const Napi::CallbackInfo& info) {
  const auto given =
      fromArray(info[0], [](Napi::Value text) { return text.IsString() ? std::optional(toUtf8(text)) : std::nullopt; });
  const auto option = [&](size_t index) { return given.at(index) ? given[index]->c_str() : nullptr; };
  const timespec first = toTimespec(info[1].As<Napi::Number>().Int64Value());
  const timespec last =
      info[2].IsNumber() ? toTimespec(info[2].As<Napi::Number>().Int64Value()) : timespec{PM_MAX_TIME_T, 0};
  timespec start, finish, origin;
  char* message = nullptr;
  const int status = pmParseHighResTimeWindow(option(0), option(1), option(2), option(3), &first, &last, &start,
                                              &finish, &origin, &message);
  throwUnless(status >= 0, message);
  // 0 is a warning that the window is too short to be aligned.
  if (status == 0) owned(message);
  const auto micros = [](const timespec& time) { return double(time.tv_sec) * 1e6 + double(time.tv_nsec / 1000); };
  return toTypedArray<double>(info.Env(), {micros(origin), micros(finish)});
}

void useZone(const Napi::CallbackInfo& info) { check(pmNewZone(toUtf8(info[0]).c_str())); }

Napi::Value zoneOffset(const Napi::CallbackInfo& info) {
  const time_t time = info[0].As<Napi::Number>().Int64Value();
  tm local{};
  pmLocaltime(&time, &local);
  return Napi::Number::New(info.Env(), static_cast<double>(timegm(&local) - time));
}

void setExitTimer(const Napi::CallbackInfo& info) {
  exitAfter(std::chrono::milliseconds(toUint32(info[0])), toUtf8(info[1]), toInt32(info[2]));
}

void clearExitTimer(const Napi::CallbackInfo&) { cancelExit(); }

}  // namespace

Napi::Object bindings(Napi::Env env) {
  auto exports = Napi::Object::New(env);
  exports["Context"] = contextClass(env);
  exports["parseInterval"] = Napi::Function::New<parseInterval>(env);
  exports["parseWindow"] = Napi::Function::New<parseWindow>(env);
  exports["useZone"] = Napi::Function::New<useZone>(env);
  exports["zoneOffset"] = Napi::Function::New<zoneOffset>(env);
  exports["setExitTimer"] = Napi::Function::New<setExitTimer>(env);
  exports["clearExitTimer"] = Napi::Function::New<clearExitTimer>(env);
  return exports;
}

}  // namespace pmapi

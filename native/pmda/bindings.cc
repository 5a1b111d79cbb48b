#include "pmda/bindings.h"

#include <cstring>

#include "js_values.h"
#include "pmda/connection.h"
#include "pmda/session.h"

namespace pmda {
namespace {

// libpcp_pmda serves one connection in a process, and its thread runs until the process ends.
Connection* connection = nullptr;

void connect(const Napi::CallbackInfo& info) {
  if (connection != nullptr) throw Napi::Error::New(info.Env(), "this process is already connected to pmcd");
  connection = new Connection(toUtf8(info[0]), toInt32(info[1]), toUtf8(info[2]), info[3].As<Napi::Function>());
}

void reserve(const Napi::CallbackInfo&) { reserveChannel(); }

void answer(const Napi::CallbackInfo& info) {
  if (connection != nullptr) connection->bridge().answer(toUint32(info[0]), info[1]);
}

void announceNewNames(const Napi::CallbackInfo&) {
  if (session != nullptr) session->hasNewNames = true;
}

Napi::Value takeRepeatTallies(const Napi::CallbackInfo& info) {
  auto tallies = Napi::Array::New(info.Env());
  if (session == nullptr) return tallies;
  for (const auto& [pmid, tally] : session->repeats.takeTallies()) {
    auto entry = Napi::Object::New(info.Env());
    entry["pmid"] = pmid;
    entry["readings"] = static_cast<double>(tally.readings);
    entry["microseconds"] = static_cast<double>(tally.microseconds);
    tallies.Set(tallies.Length(), entry);
  }
  return tallies;
}

Napi::Value evaluateFormula(const Napi::CallbackInfo& info) {
  const auto baseline = fromTypedArray<uint64_t>(info[1]);
  const auto numbers = fromTypedArray<uint64_t>(info[2]);
  if (numbers.size() != baseline.size()) throw Napi::RangeError::New(info.Env(), "numbers do not fit the baseline");
  return toTypedArray(info.Env(), Formula(info[0], baseline).column(numbers));
}

Napi::Value parseUnits(const Napi::CallbackInfo& info) {
  pmUnits units{};
  double multiplier = 1;
  char* message = nullptr;
  const int status = pmParseUnitsStr(toUtf8(info[0]).c_str(), &units, &multiplier, &message);
  const Malloced<char> owned(status < 0 ? message : nullptr);
  if (status < 0 || multiplier != 1) return info.Env().Undefined();
  uint32_t packed;
  std::memcpy(&packed, &units, sizeof packed);
  return Napi::Number::New(info.Env(), packed);
}

Napi::Value setting(const Napi::CallbackInfo& info) {
  const char* value = pmGetOptionalConfig(toUtf8(info[0]).c_str());
  return value != nullptr ? Napi::String::New(info.Env(), value) : info.Env().Undefined();
}

Napi::Object errorCodes(Napi::Env env) {
  auto codes = Napi::Object::New(env);
#define ADD_CODE(name) codes[#name] = name
  ADD_CODE(PM_ERR_AGAIN);
  ADD_CODE(PM_ERR_APPVERSION);
  ADD_CODE(PM_ERR_BADSTORE);
  ADD_CODE(PM_ERR_GENERIC);
  ADD_CODE(PM_ERR_INDOM);
  ADD_CODE(PM_ERR_INST);
  ADD_CODE(PM_ERR_NAME);
  ADD_CODE(PM_ERR_NYI);
  ADD_CODE(PM_ERR_PERMISSION);
  ADD_CODE(PM_ERR_PMID);
  ADD_CODE(PM_ERR_TEXT);
  ADD_CODE(PM_ERR_TOOBIG);
  ADD_CODE(PM_ERR_TYPE);
  ADD_CODE(PM_ERR_VALUE);
#undef ADD_CODE
  return codes;
}

}  // namespace

Napi::Object bindings(Napi::Env env) {
  auto exports = Napi::Object::New(env);
  exports["connect"] = Napi::Function::New<connect>(env);
  exports["reserveChannel"] = Napi::Function::New<reserve>(env);
  exports["answer"] = Napi::Function::New<answer>(env);
  exports["announceNewNames"] = Napi::Function::New<announceNewNames>(env);
  exports["takeRepeatTallies"] = Napi::Function::New<takeRepeatTallies>(env);
  exports["evaluateFormula"] = Napi::Function::New<evaluateFormula>(env);
  exports["parseUnits"] = Napi::Function::New<parseUnits>(env);
  exports["setting"] = Napi::Function::New<setting>(env);
  exports["errorCodes"] = errorCodes(env);
  return exports;
}

}  // namespace pmda

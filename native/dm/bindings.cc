#include "dm/bindings.h"

#include "dm/control.h"
#include "dm/stats_reading.h"
#include "js_values.h"
#include "threads/promise.h"

namespace dm {
namespace {

using PlanHandle = std::shared_ptr<const StatsPlan>;

DeviceAddress toAddress(Napi::Value value) {
  const auto device = value.As<Napi::Object>();
  return {toUint32(device.Get("major")), toUint32(device.Get("minor")), toBytes(device.Get("kernelName"))};
}

AreaLines toAreaLines(Napi::Value value) {
  const auto region = value.As<Napi::Object>();
  return {toUint64(region.Get("start")), toUint64(region.Get("step")), toUint32(region.Get("areas")),
          toUint32(region.Get("bins"))};
}

RegionPlan toRegionPlan(Napi::Value region) {
  return {toUint32(region.As<Napi::Object>().Get("id")), toAreaLines(region)};
}

DevicePlan toDevicePlan(Napi::Value value) {
  const auto plan = value.As<Napi::Object>();
  return {toAddress(plan.Get("device")), toBytes(plan.Get("regionList")), fromArray(plan.Get("regions"), toRegionPlan)};
}

Napi::Value listDevicesJs(const Napi::CallbackInfo& info) {
  return threads::promise(info.Env(), info.Env().Undefined(), []() -> threads::Delivery {
    return [fields = listDevices()](Napi::Env env, Napi::Value) { return fromBytes(env, fields); };
  });
}

Napi::Value planStatsJs(const Napi::CallbackInfo& info) {
  auto handle = std::make_unique<PlanHandle>(std::make_shared<StatsPlan>(fromArray(info[0], toDevicePlan)));
  // The collector cannot see this memory, and would let old plans pile up.
  const auto bytes = static_cast<int64_t>((*handle)->devices.size() * 2 * sizeof(DevicePlan));
  Napi::MemoryManagement::AdjustExternalMemory(info.Env(), bytes);
  return Napi::External<PlanHandle>::New(info.Env(), handle.release(), [bytes](Napi::Env env, PlanHandle* plan) {
    const std::unique_ptr<PlanHandle> owned(plan);
    Napi::MemoryManagement::AdjustExternalMemory(env, -bytes);
  });
}

// Copies the values of the devices that were read, and returns what went wrong with the others.
Napi::Value deliver(Napi::Env env, const StatsReading& reading, Napi::BigInt64Array values) {
  if (values.ElementLength() != reading.plan->length) throw Napi::RangeError::New(env, "values do not fit the plan");
  auto faults = Napi::Array::New(env);
  int64_t* destination = values.Data();
  for (size_t index = 0; index < reading.outcomes.size(); index++) {
    const DevicePlan& device = reading.plan->devices[index];
    const int32_t outcome = reading.outcomes[index];
    if (outcome == kRead) {
      std::copy_n(reading.values.get() + device.offset, device.length, destination + device.offset);
      continue;
    }
    auto fault = Napi::Object::New(env);
    fault["index"] = static_cast<double>(index);
    fault["outcome"] = outcome;
    fault["text"] = fromBytes(env, outcome == kLate ? std::string_view() : reading.texts[index]);
    faults.Set(faults.Length(), fault);
  }
  return faults;
}

Napi::Value readStatsJs(const Napi::CallbackInfo& info) {
  const PlanHandle plan = *info[0].As<Napi::External<PlanHandle>>().Data();
  const std::chrono::milliseconds timeout(toUint32(info[2]));
  return threads::promise(info.Env(), info[1], [plan, timeout]() -> threads::Delivery {
    return [reading = readStats(plan, timeout)](Napi::Env env, Napi::Value values) {
      return deliver(env, *reading, values.As<Napi::BigInt64Array>());
    };
  });
}

Napi::Value parseAreaLinesJs(const Napi::CallbackInfo& info) {
  const AreaLines lines = toAreaLines(info[1]);
  auto values = Napi::BigUint64Array::New(info.Env(), lines.areas * lines.width());
  if (!parseAreaLines(toBytes(info[0]), lines, values.Data())) return info.Env().Undefined();
  return values;
}

}  // namespace

Napi::Object bindings(Napi::Env env) {
  auto exports = Napi::Object::New(env);
  exports["listDevices"] = Napi::Function::New<listDevicesJs>(env);
  exports["planStats"] = Napi::Function::New<planStatsJs>(env);
  exports["readStats"] = Napi::Function::New<readStatsJs>(env);
  exports["parseAreaLines"] = Napi::Function::New<parseAreaLinesJs>(env);
  return exports;
}

}  // namespace dm

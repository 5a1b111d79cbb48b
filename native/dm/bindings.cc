#include "dm/bindings.h"

#include "dm/control.h"
#include "dm/events.h"
#include "dm/multipathd.h"
#include "dm/queries.h"
#include "dm/running_totals.h"
#include "dm/stats_follower.h"
#include "dm/stats_reading.h"
#include "dm/table.h"
#include "js_handle.h"
#include "js_values.h"
#include "threads/promise.h"

namespace dm {
namespace {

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
  const auto plan = std::make_shared<const StatsPlan>(fromArray(info[0], toDevicePlan));
  return toHandle(info.Env(), plan, plan->devices.size() * 2 * sizeof(DevicePlan));
}

// Copies the values of the devices that were read, and returns a fault for each of the others.
Napi::Value deliver(Napi::Env env, const StatsReading& reading, Napi::BigInt64Array values) {
  if (values.ElementLength() != reading.plan->length) throw Napi::RangeError::New(env, "values do not fit the plan");
  auto faults = Napi::Array::New(env);
  int64_t* destination = values.Data();
  for (size_t index = 0; index < reading.outcomes.size(); index++) {
    const DevicePlan& device = reading.plan->devices[index];
    const int32_t outcome = reading.outcomes[index];
    if (outcome == kOk) {
      std::copy_n(reading.values.get() + device.offset, device.length, destination + device.offset);
      continue;
    }
    auto fault = Napi::Object::New(env);
    fault["index"] = static_cast<double>(index);
    fault["outcome"] = outcome;
    fault["text"] = fromBytes(env, outcome == kTimedOut ? std::string_view() : reading.texts[index]);
    faults.Set(faults.Length(), fault);
  }
  return faults;
}

threads::Lanes::OnEnd settleWith(threads::Settle settle, std::function<threads::Delivery()> result) {
  return [settle = std::move(settle), result = std::move(result)](std::exception_ptr error) {
    settle([&] {
      if (error) std::rethrow_exception(error);
      return result();
    });
  };
}

Napi::Value readStatsJs(const Napi::CallbackInfo& info) {
  const auto reading = std::make_shared<StatsReading>(fromHandle<const StatsPlan>(info[0]));
  const std::chrono::milliseconds timeout(toUint32(info[2]));
  const auto result = [reading]() -> threads::Delivery {
    return [reading](Napi::Env env, Napi::Value values) {
      return deliver(env, *reading, values.As<Napi::BigInt64Array>());
    };
  };
  return threads::promiseFrom(info.Env(), info[1], [&](threads::Settle settle) {
    readStats(reading, timeout, settleWith(std::move(settle), result));
  });
}

std::vector<uint64_t> toReading(Napi::Value values, size_t length) {
  auto reading = fromTypedArray<uint64_t>(values);
  if (reading.size() != length) throw Napi::RangeError::New(values.Env(), "values do not fit the plan");
  return reading;
}

Napi::Value followStatsJs(const Napi::CallbackInfo& info) {
  const auto plan = fromHandle<const StatsPlan>(info[0]);
  const auto follower = std::make_shared<StatsFollower>(plan, toUint32(info[1]), toReading(info[2], plan->length));
  return toHandle<NumberSource>(info.Env(), follower, plan->length * sizeof(uint64_t));
}

std::shared_ptr<StatsFollower> toFollower(Napi::Value handle) {
  return std::static_pointer_cast<StatsFollower>(fromHandle<NumberSource>(handle));
}

Napi::Value pauseFollowerJs(const Napi::CallbackInfo& info) {
  const auto follower = toFollower(info[0]);
  auto values = info[1].As<Napi::BigInt64Array>();
  if (values.ElementLength() != follower->size()) throw Napi::RangeError::New(info.Env(), "values do not fit the plan");
  const NumberSource::Numbers unseen = follower->pause();
  if (unseen) std::copy(unseen->begin(), unseen->end(), values.Data());
  return Napi::Boolean::New(info.Env(), unseen != nullptr);
}

Napi::Value resumeFollowerJs(const Napi::CallbackInfo& info) {
  const auto follower = toFollower(info[0]);
  return Napi::Boolean::New(info.Env(), follower->resume(toReading(info[1], follower->size())));
}

Napi::Value addIncreasesJs(const Napi::CallbackInfo& info) {
  const TypedArrayInfo rows = typedArrayInfo(info[0]);
  const RunningTotals totals{static_cast<uint64_t*>(rows.data), toUint32(info[1]), toUint32(info[2])};
  const TypedArrayInfo values = typedArrayInfo(info[3]);
  const size_t offset = toUint32(info[4]);
  if (rows.type != napi_bigint64_array || values.type != napi_bigint64_array || rows.count != totals.length() ||
      offset + totals.areas * totals.width > values.count) {
    throw Napi::RangeError::New(info.Env(), "values do not fit the totals");
  }
  return Napi::Boolean::New(info.Env(), addIncreases(totals, static_cast<const uint64_t*>(values.data) + offset));
}

QueryKind kindOf(const std::string& command) {
  if (command == "table") return QueryKind::kTable;
  if (command == "status") return QueryKind::kStatus;
  return command[0] == '/' ? QueryKind::kFile : QueryKind::kMessage;
}

Query toQuery(Napi::Value value) {
  const auto query = value.As<Napi::Object>();
  std::string command = toBytes(query.Get("command"));
  const QueryKind kind = kindOf(command);
  return {toAddress(query.Get("device")), kind, std::move(command), toUint32(query.Get("lane"))};
}

Napi::Value planQueriesJs(const Napi::CallbackInfo& info) {
  const auto plan = std::make_shared<const QueryPlan>(fromArray(info[0], toQuery), fromArray(info[1], toBytes));
  return toHandle(info.Env(), plan, plan->queries.size() * 2 * sizeof(Query));
}

threads::Delivery deliveryOf(const QueryReplies& replies) {
  std::vector<int32_t> failures;
  std::string texts;
  for (size_t index = 0; index < replies.outcomes.size(); index++) {
    const int32_t outcome = replies.outcomes[index];
    if (outcome == kOk) {
      texts += replies.texts[index];
    } else {
      failures.insert(failures.end(), {static_cast<int32_t>(index), outcome});
    }
    texts += '\0';
  }
  return [failures = std::move(failures), texts = std::move(texts)](Napi::Env env, Napi::Value) -> Napi::Value {
    auto result = Napi::Object::New(env);
    if (!failures.empty()) result["failures"] = toTypedArray(env, failures);
    result["texts"] = fromBytes(env, texts);
    return result;
  };
}

Napi::Value runQueriesJs(const Napi::CallbackInfo& info) {
  const auto plan = fromHandle<const QueryPlan>(info[0]);
  const auto replies = std::make_shared<QueryReplies>(plan->queries.size());
  const std::chrono::milliseconds timeout(toUint32(info[1]));
  return threads::promiseFrom(info.Env(), info.Env().Undefined(), [&](threads::Settle settle) {
    runQueries(plan, replies, timeout, settleWith(std::move(settle), [replies] { return deliveryOf(*replies); }));
  });
}

Napi::Value nextEventJs(const Napi::CallbackInfo& info) {
  const auto watch = std::make_shared<const EventWatch>();
  return threads::promise(info.Env(), info.Env().Undefined(), [watch]() -> threads::Delivery {
    watch->wait();
    return [](Napi::Env env, Napi::Value) { return env.Undefined(); };
  });
}

Napi::Value eventEpochJs(const Napi::CallbackInfo& info) { return Napi::Number::New(info.Env(), eventEpoch()); }

Napi::Value isWriteLockedJs(const Napi::CallbackInfo& info) {
  return Napi::Boolean::New(info.Env(), isWriteLocked(toUtf8(info[0])));
}

Napi::Value connectAbstractJs(const Napi::CallbackInfo& info) { return connectAbstract(info.Env(), toBytes(info[0])); }

Napi::Value withoutKeyJs(const Napi::CallbackInfo& info) { return fromBytes(info.Env(), withoutKey(toBytes(info[0]))); }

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
  exports["followStats"] = Napi::Function::New<followStatsJs>(env);
  exports["pauseFollower"] = Napi::Function::New<pauseFollowerJs>(env);
  exports["resumeFollower"] = Napi::Function::New<resumeFollowerJs>(env);
  exports["addIncreases"] = Napi::Function::New<addIncreasesJs>(env);
  exports["planQueries"] = Napi::Function::New<planQueriesJs>(env);
  exports["runQueries"] = Napi::Function::New<runQueriesJs>(env);
  exports["nextEvent"] = Napi::Function::New<nextEventJs>(env);
  exports["eventEpoch"] = Napi::Function::New<eventEpochJs>(env);
  exports["isWriteLocked"] = Napi::Function::New<isWriteLockedJs>(env);
  exports["connectAbstract"] = Napi::Function::New<connectAbstractJs>(env);
  exports["withoutKey"] = Napi::Function::New<withoutKeyJs>(env);
  exports["parseAreaLines"] = Napi::Function::New<parseAreaLinesJs>(env);
  return exports;
}

}  // namespace dm

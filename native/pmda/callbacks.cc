#include "pmda/callbacks.h"

#include <cerrno>
#include <cstring>
#include <optional>

#include "js_values.h"
#include "pmda/session.h"

namespace pmda {
namespace {

void onResultSent(Result*) { session->result.reset(); }

int onDescribe(pmID pmid, pmDesc* descriptor, pmdaExt*) {
  return session->bridge.call(
      "describe", [pmid](Napi::Env, Napi::Object request) { request["pmid"] = pmid; },
      [&](Napi::Value value) {
        const auto answer = value.As<Napi::Object>();
        descriptor->pmid = pmid;
        descriptor->type = toInt32(answer.Get("type"));
        descriptor->indom = toUint32(answer.Get("indom"));
        descriptor->sem = toInt32(answer.Get("semantics"));
        const uint32_t units = toUint32(answer.Get("units"));
        static_assert(sizeof descriptor->units == sizeof units);
        std::memcpy(&descriptor->units, &units, sizeof units);
      });
}

// libpcp frees each part. A lookup by name returns only numbers, and a lookup by number only names.
pmInResult* toInstanceResult(pmInDom indom, const std::vector<int32_t>& numbers, const std::vector<std::string>& names,
                             bool withNumbers, bool withNames) {
  auto result = allocate<pmInResult>(1);
  auto numberList = allocate<int>(numbers.size());
  auto nameList = allocate<char*>(numbers.size());
  std::copy(numbers.begin(), numbers.end(), numberList.get());
  std::vector<Malloced<char>> copies;
  for (size_t index = 0; withNames && index < numbers.size(); index++) {
    const std::string& name = names.at(index);
    name.copy(copies.emplace_back(allocate<char>(name.size() + 1)).get(), name.size());
  }
  for (size_t index = 0; index < copies.size(); index++) nameList.get()[index] = copies[index].release();
  result->indom = indom;
  result->numinst = static_cast<int>(numbers.size());
  if (withNumbers) result->instlist = numberList.release();
  if (withNames) result->namelist = nameList.release();
  return result.release();
}

int onInstances(pmInDom indom, int number, char* name, pmInResult** result, pmdaExt*) {
  const bool byNumber = number != static_cast<int>(PM_IN_NULL);
  const auto byName = name != nullptr && !byNumber ? std::optional<std::string>(name) : std::nullopt;
  InstanceList list;
  const int status = session->bridge.call(
      "instances",
      [=](Napi::Env, Napi::Object request) {
        request["indom"] = indom;
        if (byNumber) request["number"] = number;
        if (byName) request["name"] = *byName;
      },
      [&](Napi::Value value) {
        const auto answer = value.As<Napi::Object>();
        const auto numbers = answer.Get("numbers").As<Napi::Int32Array>();
        list = {{numbers.Data(), numbers.Data() + numbers.ElementLength()}, fromArray(answer.Get("names"), toUtf8)};
        if (list.names.size() != list.numbers.size())
          throw Napi::RangeError::New(value.Env(), "an instance has no name");
      });
  const bool isListing = !byNumber && !byName;
  if (status < 0 && !(isListing && status == PM_ERR_AGAIN)) return status;
  // pmlogger exits when a listing fails.
  if (status < 0) list = session->instances.listOf(indom);
  try {
    if (status == 0 && isListing) session->instances.record(indom, list);
    *result = toInstanceResult(indom, list.numbers, list.names, !byNumber, !byName);
  } catch (const std::bad_alloc&) {
    return -ENOMEM;
  }
  return 0;
}

int onText(int id, int type, char** text, pmdaExt*) {
  return session->bridge.call(
      "text",
      [=](Napi::Env, Napi::Object request) {
        request["id"] = static_cast<uint32_t>(id);
        request["subject"] = type & PM_TEXT_PMID ? "metric" : "indom";
        request["oneLine"] = (type & PM_TEXT_ONELINE) != 0;
      },
      [&](Napi::Value answer) {
        session->text = toUtf8(answer);
        *text = session->text.data();
      });
}

const char* labelLevel(int type) {
  if (type & PM_LABEL_INSTANCES) return "instances";
  if (type & PM_LABEL_ITEM) return "item";
  if (type & PM_LABEL_CLUSTER) return "cluster";
  if (type & PM_LABEL_INDOM) return "indom";
  return type & PM_LABEL_DOMAIN ? "domain" : "context";
}

int onLabels(int id, int type, pmLabelSet** result, pmdaExt*) {
  std::vector<std::pair<uint32_t, std::string>> labels;
  const int status = session->bridge.call(
      "labels",
      [=](Napi::Env, Napi::Object request) {
        request["id"] = static_cast<uint32_t>(id);
        request["level"] = labelLevel(type);
      },
      [&](Napi::Value answer) {
        labels = fromArray(answer, [](Napi::Value value) {
          const auto set = value.As<Napi::Object>();
          return std::pair(toUint32(set.Get("instance")), toUtf8(set.Get("json")));
        });
      });
  if (status < 0 || labels.empty()) return status;

  auto sets = allocate<pmLabelSet>(labels.size());
  pmLabelSet* set = sets.get();
  for (const auto& [instance, json] : labels) {
    pmLabelSet* parsed = nullptr;
    // If libpcp rejects one instance's labels, the other instances keep theirs.
    if (pmdaAddLabels(&parsed, "%s", json.c_str()) >= 0 && parsed != nullptr) {
      pmdaAddLabelFlags(parsed, type);
      *set = *Malloced<pmLabelSet>(parsed);
    }
    (set++)->inst = instance;
  }
  *result = sets.release();
  return static_cast<int>(labels.size());
}

}  // namespace

Session* session = nullptr;

void setCallbacks(pmdaInterface& dispatch, Bridge& bridge) {
  session = new Session{bridge, std::nullopt, {}, {false}, {}, {}};
  auto& callbacks = dispatch.version.seven;
  callbacks.fetch = onFetch;
  callbacks.desc = onDescribe;
  callbacks.instance = onInstances;
  callbacks.text = onText;
  callbacks.label = onLabels;
  callbacks.store = onStore;
  callbacks.pmid = onPmid;
  callbacks.name = onNames;
  callbacks.children = onChildren;
  pmdaSetResultCallBack(&dispatch, onResultSent);
}

}  // namespace pmda

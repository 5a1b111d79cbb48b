#include "pmapi/record_reader.h"

#include <map>

#include "js_values.h"

namespace pmapi {
namespace {

struct Names {
  int status = 0;
  std::map<int, std::string> byNumber;
};

Napi::Value errorText(Napi::Env env, int status) {
  char message[PM_MAXERRMSGLEN];
  return Napi::String::New(env, pmErrStr_r(status, message, sizeof message));
}

Names namesOf(pmInDom indom) {
  if (indom == PM_INDOM_NULL) return {0, {{PM_IN_NULL, ""}}};
  int* numbers = nullptr;
  char** texts = nullptr;
  Names names{pmGetInDom(indom, &numbers, &texts), {}};
  if (names.status <= 0) return names;
  const auto ownedNumbers = owned(numbers);
  const auto ownedTexts = owned(texts);
  for (int index = 0; index < names.status; index++) names.byNumber.emplace(numbers[index], texts[index]);
  return names;
}

// Empty for a value that is neither text nor a number.
Napi::Value valueOf(Napi::Env env, int format, const pmValue* value, int type) {
  pmAtomValue atom;
  const bool isText = type == PM_TYPE_STRING;
  if (pmExtractValue(format, value, type, &atom, isText ? PM_TYPE_STRING : PM_TYPE_DOUBLE) < 0) return {};
  if (isText) return Napi::String::New(env, owned(atom.cp).get());
  return Napi::Number::New(env, atom.d);
}

Napi::Object valueSetOf(Napi::Env env, const pmValueSet& set, const pmDesc& metric, std::map<pmInDom, Names>& indoms) {
  auto result = Napi::Object::New(env);
  auto instances = Napi::Array::New(env), values = Napi::Array::New(env);
  result["instances"] = instances;
  result["values"] = values;
  if (set.numval < 0) result["error"] = errorText(env, set.numval);
  if (set.numval <= 0) return result;

  if (indoms.count(metric.indom) == 0) indoms[metric.indom] = namesOf(metric.indom);
  const Names& names = indoms[metric.indom];
  if (names.status < 0) result["error"] = errorText(env, names.status);
  uint32_t count = 0;
  for (int index = 0; index < set.numval; index++) {
    const Napi::HandleScope scope(env);
    const pmValue* raw = static_cast<const pmValue*>(set.vlist) + index;
    // An instance that has no name was removed between the fetch and the lookup.
    const auto name = names.byNumber.find(metric.indom == PM_INDOM_NULL ? PM_IN_NULL : raw->inst);
    const Napi::Value value = valueOf(env, set.valfmt, raw, metric.type);
    if (name == names.byNumber.end() || value.IsEmpty()) continue;
    instances.Set(count, name->second);
    values.Set(count++, value);
  }
  return result;
}

}  // namespace

// Names and descriptors are each looked up in one batch, to save round trips to a remote host.
RecordReader::RecordReader(const std::vector<std::string>& names, bool isArchive)
    : isArchive_(isArchive), metrics_(names.size()) {
  if (names.empty()) return;
  std::vector<const char*> texts;
  for (const std::string& name : names) texts.push_back(name.c_str());
  std::vector<pmID> pmids(names.size(), PM_ID_NULL);
  const int status = pmLookupName(static_cast<int>(texts.size()), texts.data(), pmids.data());
  if (status == PM_ERR_NAME || status == PM_ERR_NONLEAF) return;
  // An absent agent fails the lookup of a name in its dynamic subtree.
  if (status != PM_ERR_NOAGENT) check(status);

  std::vector<pmID> known;
  std::copy_if(pmids.begin(), pmids.end(), std::back_inserter(known), [](pmID pmid) { return pmid != PM_ID_NULL; });
  std::vector<pmDesc> descriptors(known.size());
  const bool hasDescriptors =
      !known.empty() && pmLookupDescs(static_cast<int>(known.size()), known.data(), descriptors.data()) > 0;
  for (size_t index = 0, position = 0; index < pmids.size(); index++) {
    if (pmids[index] == PM_ID_NULL) continue;
    Metric& metric = metrics_[index];
    metric.descriptor = descriptors[position++];
    // Only the call for one metric tells why it failed.
    const bool isDescribed = hasDescriptors && metric.descriptor.pmid == pmids[index];
    metric.status = isDescribed ? 0 : pmLookupDesc(pmids[index], &metric.descriptor);
    if (metric.status >= 0) pmids_.push_back(pmids[index]);
  }
}

Napi::Array RecordReader::faults(Napi::Env env) const {
  return toArray(env, metrics_, [](Napi::Env each, const Metric& metric) -> Napi::Value {
    if (metric.status >= 0) return each.Undefined();
    return metric.status == PM_ERR_NAME ? each.Null() : errorText(each, metric.status);
  });
}

Napi::Value RecordReader::next(Napi::Env env) {
  if (pmids_.empty()) return env.Undefined();
  pmHighResResult* fetched = nullptr;
  const int status = isArchive_ ? pmFetchHighResArchive(&fetched)
                                : pmFetchHighRes(static_cast<int>(pmids_.size()), pmids_.data(), &fetched);
  if (status == PM_ERR_EOL) return env.Undefined();
  check(status);
  const std::unique_ptr<pmHighResResult, void (*)(pmHighResResult*)> result(fetched, freeResult);
  pmValueSet **first = result->vset, **last = first + result->numpmid;

  std::map<pmInDom, Names> indoms;
  auto record = Napi::Object::New(env);
  record["time"] = static_cast<double>(toMicros(result->timestamp));
  record["isMark"] = first == last;
  record["sets"] = toArray(env, metrics_, [&](Napi::Env each, const Metric& metric) -> Napi::Value {
    const auto isIts = [&](const pmValueSet* set) { return set->pmid == metric.descriptor.pmid; };
    const auto found = metric.status < 0 ? last : std::find_if(first, last, isIts);
    if (found == last) return each.Undefined();
    return valueSetOf(each, **found, metric.descriptor, indoms);
  });
  return record;
}

}  // namespace pmapi

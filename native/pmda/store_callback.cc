#include <cstring>
#include <variant>

#include "js_values.h"
#include "pmda/session.h"

namespace pmda {
namespace {

constexpr int kUntypedInSitu = -1;

using Atom = std::variant<double, int64_t, uint64_t, std::string>;

struct StoreValue {
  pmID pmid;
  int instance;
  int type;
  Atom value;
};

template <typename Number, typename Wide>
std::optional<Atom> decodeNumber(std::string_view bytes) {
  Number number;
  if (bytes.size() != sizeof number) return std::nullopt;
  std::memcpy(&number, bytes.data(), sizeof number);
  return Atom(static_cast<Wide>(number));
}

std::optional<Atom> decodeAtom(const pmValueBlock& block) {
  if (block.vlen < PM_VAL_HDR_SIZE) return std::nullopt;
  const std::string_view bytes(reinterpret_cast<const char*>(&block) + PM_VAL_HDR_SIZE, block.vlen - PM_VAL_HDR_SIZE);
  switch (block.vtype) {
    case PM_TYPE_64:
      return decodeNumber<int64_t, int64_t>(bytes);
    case PM_TYPE_U64:
      return decodeNumber<uint64_t, uint64_t>(bytes);
    case PM_TYPE_FLOAT:
      return decodeNumber<float, double>(bytes);
    case PM_TYPE_DOUBLE:
      return decodeNumber<double, double>(bytes);
    case PM_TYPE_STRING:
      return Atom(std::string(bytes.substr(0, bytes.find('\0'))));
    default:
      return std::nullopt;
  }
}

struct ToJs {
  Napi::Env env;
  Napi::Value operator()(double number) const { return Napi::Number::New(env, number); }
  Napi::Value operator()(int64_t number) const { return Napi::BigInt::New(env, number); }
  Napi::Value operator()(uint64_t number) const { return Napi::BigInt::New(env, number); }
  Napi::Value operator()(const std::string& text) const { return Napi::String::New(env, text); }
};

Napi::Value toEntry(Napi::Env env, const StoreValue& stored) {
  auto entry = Napi::Object::New(env);
  entry["pmid"] = stored.pmid;
  entry["instance"] = stored.instance;
  entry["type"] = stored.type;
  entry["value"] = std::visit(ToJs{env}, stored.value);
  return entry;
}

}  // namespace

int onStore(Result* values, pmdaExt*) {
  std::vector<StoreValue> stored;
  pmValueSet** sets = values->vset;
  for (int metric = 0; metric < values->numpmid; metric++) {
    const pmValueSet& set = *sets[metric];
    const pmValue* list = set.vlist;
    for (int index = 0; index < set.numval; index++) {
      const pmValue& value = list[index];
      if (set.valfmt == PM_VAL_INSITU) {
        stored.push_back({set.pmid, value.inst, kUntypedInSitu, static_cast<double>(value.value.lval)});
      } else if (auto atom = decodeAtom(*value.value.pval)) {
        stored.push_back({set.pmid, value.inst, static_cast<int>(value.value.pval->vtype), std::move(*atom)});
      } else {
        return PM_ERR_TYPE;
      }
    }
  }
  // A store may change how any fetch is to be answered.
  session->repeats.clear();
  return session->bridge.call(
      "store", [stored](Napi::Env env, Napi::Object request) { request["values"] = toArray(env, stored, toEntry); },
      [](Napi::Value) {});
}

}  // namespace pmda

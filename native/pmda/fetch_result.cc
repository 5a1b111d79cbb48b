#include "pmda/fetch_result.h"

#include <cstring>

#include "js_values.h"

namespace pmda {
namespace {

size_t alignToWord(size_t bytes) { return (bytes + 3) & ~size_t{3}; }

pmValueBlock* writeBlock(char* at, int type, const void* value, size_t bytes) {
  auto* block = reinterpret_cast<pmValueBlock*>(at);
  block->vtype = type;
  block->vlen = PM_VAL_HDR_SIZE + bytes;
  std::memcpy(at + PM_VAL_HDR_SIZE, value, bytes);
  return block;
}

size_t elementSize(napi_typedarray_type type) {
  if (type == napi_int32_array || type == napi_uint32_array || type == napi_float32_array) return 4;
  return type == napi_bigint64_array || type == napi_biguint64_array || type == napi_float64_array ? 8 : 0;
}

}  // namespace

template <typename Value>
Value* FetchResult::allocateOwned(size_t bytes) {
  memory_.emplace_back(new char[bytes]);
  return reinterpret_cast<Value*>(memory_.back().get());
}

FetchResult::FetchResult(const std::vector<pmID>& pmids, Napi::Array columns)
    : result_(allocateOwned<Result>(sizeof(Result) + pmids.size() * sizeof(pmValueSet*))) {
  std::memset(result_, 0, sizeof(Result));
  result_->numpmid = static_cast<int>(pmids.size());
  const Napi::Env env = columns.Env();
  const Keys keys{Napi::String::New(env, "type"), Napi::String::New(env, "instances"),
                  Napi::String::New(env, "values")};
  pmValueSet** sets = result_->vset;
  for (uint32_t index = 0; index < pmids.size(); index++) {
    sets[index] = valueSet(columns.Get(index), keys);
    sets[index]->pmid = pmids[index];
  }
}

// pmcd sets the timestamp itself, and reads an agent's state-change flags from the first byte of this field.
void setNewNamesFlag(Result& result, bool isSet) {
  const unsigned char flags = isSet ? PMCD_NAMES_CHANGE | PMCD_LABEL_CHANGE : 0;
  std::memcpy(&result.timestamp, &flags, sizeof flags);
}

bool FetchResult::hasCounts(size_t position, size_t count) const {
  pmValueSet** sets = result_->vset;
  const pmValueSet& set = *sets[position];
  if (set.numval != static_cast<int>(count)) return false;
  return count == 0 || (set.valfmt == PM_VAL_SPTR && set.vlist[0].value.pval->vtype == PM_TYPE_U64);
}

void FetchResult::replaceCounts(size_t position, const std::vector<uint64_t>& counts) {
  pmValueSet** sets = result_->vset;
  pmValue* value = sets[position]->vlist;
  for (const uint64_t count : counts) {
    std::memcpy(reinterpret_cast<char*>((value++)->value.pval) + PM_VAL_HDR_SIZE, &count, sizeof count);
  }
}

pmValueSet* FetchResult::valueSet(Napi::Value value, const Keys& keys) {
  if (value.IsNumber()) {
    auto* set = allocateOwned<pmValueSet>(sizeof(pmValueSet));
    *set = {};
    set->numval = std::min(0, toInt32(value));
    return set;
  }
  const auto column = value.As<Napi::Object>();
  const TypedArrayInfo instances = typedArrayInfo(column.Get(keys.instances));
  if (instances.type != napi_int32_array) throw Napi::TypeError::New(value.Env(), "instances must be an Int32Array");
  const size_t count = instances.count;
  auto* set = allocateOwned<pmValueSet>(sizeof(pmValueSet) + count * sizeof(pmValue));
  set->numval = static_cast<int>(count);
  pmValue* list = set->vlist;
  const auto* numbers = static_cast<const int32_t*>(instances.data);
  for (size_t index = 0; index < count; index++) list[index].inst = numbers[index];

  const int type = toInt32(column.Get(keys.type));
  if (type == PM_TYPE_STRING) {
    addStrings(*set, column.Get(keys.values));
  } else {
    addNumbers(*set, type, column.Get(keys.values));
  }
  return set;
}

void FetchResult::addNumbers(pmValueSet& set, int type, Napi::Value values) {
  const size_t count = set.numval;
  const size_t bytes = type == PM_TYPE_32 || type == PM_TYPE_U32 || type == PM_TYPE_FLOAT ? 4 : 8;
  const TypedArrayInfo array = typedArrayInfo(values);
  if (elementSize(array.type) != bytes || array.count < count) {
    throw Napi::RangeError::New(values.Env(), "a column does not fit its type or its instances");
  }
  const char* source = static_cast<const char*>(array.data);
  pmValue* list = set.vlist;
  if (type == PM_TYPE_32 || type == PM_TYPE_U32) {
    set.valfmt = PM_VAL_INSITU;
    for (size_t index = 0; index < count; index++) std::memcpy(&list[index].value.lval, source + index * 4, 4);
    return;
  }
  set.valfmt = PM_VAL_SPTR;
  char* block = allocateOwned<char>(count * (PM_VAL_HDR_SIZE + bytes));
  for (size_t index = 0; index < count; index++, block += PM_VAL_HDR_SIZE + bytes) {
    // A constant size lets the compiler copy without a call.
    list[index].value.pval =
        bytes == 8 ? writeBlock(block, type, source + index * 8, 8) : writeBlock(block, type, source + index * 4, 4);
  }
}

void FetchResult::addStrings(pmValueSet& set, Napi::Value values) {
  const auto strings = fromArray(values, toUtf8);
  if (strings.size() != static_cast<size_t>(set.numval)) {
    throw Napi::RangeError::New(values.Env(), "a column does not fit its instances");
  }
  size_t bytes = 0;
  for (const std::string& text : strings) {
    if (PM_VAL_HDR_SIZE + text.size() >= PM_VAL_VLEN_MAX) throw Napi::RangeError::New(values.Env(), "string too long");
    bytes += alignToWord(PM_VAL_HDR_SIZE + text.size() + 1);
  }
  set.valfmt = PM_VAL_SPTR;
  char* block = allocateOwned<char>(bytes);
  std::memset(block, 0, bytes);
  pmValue* value = set.vlist;
  for (const std::string& text : strings) {
    (value++)->value.pval = writeBlock(block, PM_TYPE_STRING, text.c_str(), text.size() + 1);
    block += alignToWord(PM_VAL_HDR_SIZE + text.size() + 1);
  }
}

}  // namespace pmda

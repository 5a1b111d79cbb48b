#include "pmda/fetch_result.h"

#include <cstring>

#include "js_values.h"

namespace pmda {
namespace {

size_t padded(size_t bytes) { return (bytes + 3) & ~size_t{3}; }

pmValueBlock* writeBlock(char* at, int type, const void* value, size_t bytes) {
  auto* block = reinterpret_cast<pmValueBlock*>(at);
  block->vtype = type;
  block->vlen = PM_VAL_HDR_SIZE + bytes;
  std::memcpy(at + PM_VAL_HDR_SIZE, value, bytes);
  return block;
}

}  // namespace

template <typename Value>
Value* FetchResult::reserve(size_t bytes) {
  memory_.emplace_back(new char[bytes]);
  return reinterpret_cast<Value*>(memory_.back().get());
}

FetchResult::FetchResult(const std::vector<pmID>& pmids, Napi::Array columns)
    : result_(reserve<Result>(sizeof(Result) + pmids.size() * sizeof(pmValueSet*))) {
  std::memset(result_, 0, sizeof(Result));
  result_->numpmid = static_cast<int>(pmids.size());
  pmValueSet** sets = result_->vset;
  for (uint32_t index = 0; index < pmids.size(); index++) {
    sets[index] = valueSet(columns.Get(index));
    sets[index]->pmid = pmids[index];
  }
}

// pmcd sets the time itself, and reads an agent's news from the first byte of this field.
void FetchResult::flagNewNames() {
  const unsigned char flags = PMCD_NAMES_CHANGE | PMCD_LABEL_CHANGE;
  std::memcpy(&result_->timestamp, &flags, sizeof flags);
}

pmValueSet* FetchResult::valueSet(Napi::Value value) {
  if (value.IsNumber()) {
    auto* set = reserve<pmValueSet>(sizeof(pmValueSet));
    *set = {};
    set->numval = std::min(0, toInt32(value));
    return set;
  }
  const auto column = value.As<Napi::Object>();
  const auto instances = column.Get("instances").As<Napi::Int32Array>();
  const size_t count = instances.ElementLength();
  auto* set = reserve<pmValueSet>(sizeof(pmValueSet) + count * sizeof(pmValue));
  set->numval = static_cast<int>(count);
  pmValue* list = set->vlist;
  const int32_t* numbers = instances.Data();
  for (size_t index = 0; index < count; index++) list[index].inst = numbers[index];

  const int type = toInt32(column.Get("type"));
  if (type == PM_TYPE_STRING) {
    addStrings(*set, column.Get("values"));
  } else {
    addNumbers(*set, type, column.Get("values"));
  }
  return set;
}

void FetchResult::addNumbers(pmValueSet& set, int type, Napi::Value values) {
  const size_t count = set.numval;
  const size_t bytes = type == PM_TYPE_32 || type == PM_TYPE_U32 || type == PM_TYPE_FLOAT ? 4 : 8;
  const auto array = values.As<Napi::TypedArray>();
  if (array.ElementSize() != bytes || array.ElementLength() < count) {
    throw Napi::RangeError::New(values.Env(), "a column does not fit its type or its instances");
  }
  const char* source = static_cast<const char*>(array.ArrayBuffer().Data()) + array.ByteOffset();
  pmValue* list = set.vlist;
  if (type == PM_TYPE_32 || type == PM_TYPE_U32) {
    set.valfmt = PM_VAL_INSITU;
    for (size_t index = 0; index < count; index++) std::memcpy(&list[index].value.lval, source + index * 4, 4);
    return;
  }
  set.valfmt = PM_VAL_SPTR;
  char* block = reserve<char>(count * (PM_VAL_HDR_SIZE + bytes));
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
    bytes += padded(PM_VAL_HDR_SIZE + text.size() + 1);
  }
  set.valfmt = PM_VAL_SPTR;
  char* block = reserve<char>(bytes);
  std::memset(block, 0, bytes);
  pmValue* value = set.vlist;
  for (const std::string& text : strings) {
    (value++)->value.pval = writeBlock(block, PM_TYPE_STRING, text.c_str(), text.size() + 1);
    block += padded(PM_VAL_HDR_SIZE + text.size() + 1);
  }
}

}  // namespace pmda

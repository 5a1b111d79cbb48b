#include "pmapi/indom.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>

namespace pmapi {
namespace {

template <typename Number>
double fromBlock(const pmValue& value) {
  const pmValueBlock* block = value.value.pval;
  if (block->vlen != PM_VAL_HDR_SIZE + sizeof(Number)) return NAN;
  Number number;
  std::memcpy(&number, reinterpret_cast<const char*>(block) + PM_VAL_HDR_SIZE, sizeof number);
  return static_cast<double>(number);
}

}  // namespace

Indom::Indom(pmInDom id) : id_(id) {
  if (id != PM_INDOM_NULL) return;
  numbers_ = {static_cast<int>(PM_IN_NULL)};
  names_ = {""};
}

bool Indom::refresh() {
  if (id_ == PM_INDOM_NULL) return false;
  int* numbers = nullptr;
  char** names = nullptr;
  // An indom that cannot be listed has no named instance, and so no values.
  const size_t count = std::max(0, pmGetInDom(id_, &numbers, &names));
  const auto ownedNumbers = owned(count > 0 ? numbers : nullptr);
  const auto ownedNames = owned(count > 0 ? names : nullptr);
  if (std::equal(listedNumbers_.begin(), listedNumbers_.end(), numbers, numbers + count) &&
      std::equal(listedNames_.begin(), listedNames_.end(), names)) {
    return false;
  }
  listedNumbers_.assign(numbers, numbers + count);
  listedNames_.assign(names, names + count);

  std::vector<size_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](size_t one, size_t other) { return numbers[one] < numbers[other]; });
  const std::vector<std::string> before = std::move(names_);
  numbers_.clear();
  names_.clear();
  for (const size_t index : order) {
    numbers_.push_back(numbers[index]);
    names_.emplace_back(names[index]);
  }
  return names_ != before;
}

template <typename NumberAt, typename ValueAt>
void Indom::scatter(size_t count, NumberAt numberAt, ValueAt valueAt, double* values) {
  const size_t size = numbers_.size();
  if (id_ == PM_INDOM_NULL) {
    values[0] = valueAt(0);
    return;
  }
  if (positions_.size() < count) positions_.resize(count);
  for (size_t index = 0; index < count; index++) {
    const int number = numberAt(index);
    size_t& position = positions_[index];
    if (position >= size || numbers_[position] != number) {
      position = std::lower_bound(numbers_.begin(), numbers_.end(), number) - numbers_.begin();
      if (position == size || numbers_[position] != number) continue;
    }
    values[position] = valueAt(index);
  }
}

template <typename Convert>
void Indom::scatter(const pmValueSet& set, double* values, Convert convert) {
  const pmValue* list = set.vlist;
  const auto numberAt = [list](size_t index) { return list[index].inst; };
  const auto valueAt = [&](size_t index) { return convert(list[index]); };
  scatter(set.numval, numberAt, valueAt, values);
}

void Indom::extract(const StoredSet* set, int type, double* values) {
  std::fill_n(values, numbers_.size(), NAN);
  if (set == nullptr || set->size() == 0) return;
  // Captured by value, so that the compiler can keep the set's fields in registers.
  const auto numberAt = [stored = *set](size_t index) { return stored.instance(index); };
  const auto valueAt = [stored = *set, type](size_t index) { return stored.value(index, type); };
  scatter(set->size(), numberAt, valueAt, values);
}

// The common types are converted here, because pmExtractValue costs more than reading the value from the file did.
void Indom::extract(const pmValueSet* set, int type, double* values) {
  std::fill_n(values, numbers_.size(), NAN);
  if (set == nullptr || set->numval <= 0) return;
  const bool isInSitu = set->valfmt == PM_VAL_INSITU;
  if (type == PM_TYPE_U64 && !isInSitu) {
    scatter(*set, values, [](const pmValue& value) { return fromBlock<uint64_t>(value); });
  } else if (type == PM_TYPE_DOUBLE && !isInSitu) {
    scatter(*set, values, [](const pmValue& value) { return fromBlock<double>(value); });
  } else if (type == PM_TYPE_U32 && isInSitu) {
    scatter(*set, values, [](const pmValue& value) { return static_cast<uint32_t>(value.value.lval); });
  } else {
    scatter(*set, values, [&](const pmValue& value) {
      pmAtomValue atom;
      return pmExtractValue(set->valfmt, &value, type, &atom, PM_TYPE_DOUBLE) < 0 ? NAN : atom.d;
    });
  }
}

}  // namespace pmapi

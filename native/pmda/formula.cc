#include "pmda/formula.h"

#include <numeric>

#include "js_values.h"

namespace pmda {

uint64_t Formula::Term::valueIn(const std::vector<uint64_t>& numbers) const {
  return weight * std::accumulate(numbers.begin() + first, numbers.begin() + first + count, uint64_t{0});
}

Formula::Formula(Napi::Value value, const std::vector<uint64_t>& baseline) {
  const auto formula = value.As<Napi::Object>();
  offsets_ = fromTypedArray<uint64_t>(formula.Get("totals"));
  divisor_ = toUint32(formula.Get("divisor"));
  const auto words = fromTypedArray<uint32_t>(formula.Get("terms"));
  if (divisor_ == 0 || words.size() % 4 != 0) throw Napi::RangeError::New(value.Env(), "a formula is malformed");
  terms_.reserve(words.size() / 4);
  for (size_t at = 0; at < words.size(); at += 4) {
    const Term term{words[at], words[at + 1], words[at + 2], words[at + 3]};
    if (term.row >= rows() || uint64_t{term.first} + term.count > baseline.size()) {
      throw Napi::RangeError::New(value.Env(), "a formula's term lies outside its column or its source");
    }
    offsets_[term.row] -= term.valueIn(baseline);
    terms_.push_back(term);
  }
}

std::vector<uint64_t> Formula::column(const std::vector<uint64_t>& numbers) const {
  std::vector<uint64_t> values = offsets_;
  for (const Term& term : terms_) values[term.row] += term.valueIn(numbers);
  if (divisor_ != 1) {
    for (uint64_t& value : values) value /= divisor_;
  }
  return values;
}

}  // namespace pmda

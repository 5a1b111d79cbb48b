#pragma once

#include <napi.h>

#include <cstdint>
#include <vector>

namespace pmda {

// Computes a column of 64-bit counts from a source's numbers. src/native/pmda.ts describes its JavaScript form.
class Formula {
 public:
  // Throws if a term lies outside the column or the numbers.
  Formula(Napi::Value formula, const std::vector<uint64_t>& baseline);

  size_t rows() const { return offsets_.size(); }
  // There must be as many numbers as in the baseline.
  std::vector<uint64_t> column(const std::vector<uint64_t>& numbers) const;

 private:
  struct Term {
    uint32_t row, first, count, weight;

    uint64_t valueIn(const std::vector<uint64_t>& numbers) const;
  };

  // Each row's value if all numbers were 0, modulo 2^64.
  std::vector<uint64_t> offsets_;
  std::vector<Term> terms_;
  uint32_t divisor_;
};

}  // namespace pmda

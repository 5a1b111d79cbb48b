#pragma once

#include <cstddef>
#include <cstdint>

namespace dm {

// The running totals of one region, in rows of `width` numbers: the unit of each field, the kernel's last values for
// each area, the totals for each area, and then their sum if there are several areas.
struct RunningTotals {
  uint64_t* rows;
  size_t areas;
  size_t width;

  size_t length() const { return width * (1 + 2 * areas + (areas > 1 ? 1 : 0)); }
};

// Whether any of one area's fields but kInProgress is less than it was. Wrapping past 2^64 is no decrease.
bool hasDecreased(const uint64_t* last, const uint64_t* values, size_t width);

// Adds what each area has gained since the last values. Leaves out an area in which a counter has decreased, and then
// returns false.
bool addIncreases(const RunningTotals& totals, const uint64_t* values);

}  // namespace dm

#include "dm/running_totals.h"

#include "dm/area_lines.h"

namespace dm {

bool hasDecreased(const uint64_t* last, const uint64_t* values, size_t width) {
  for (size_t field = 0; field < width; field++) {
    if (static_cast<int64_t>(values[field] - last[field]) < 0 && field != kInProgress) return true;
  }
  return false;
}

bool addIncreases(const RunningTotals& totals, const uint64_t* values) {
  const size_t width = totals.width;
  const size_t length = totals.areas * width;
  const uint64_t* units = totals.rows;
  uint64_t* last = totals.rows + width;
  uint64_t* sum = totals.areas > 1 ? last + 2 * length : nullptr;
  bool isComplete = true;
  for (size_t area = 0; area < totals.areas; area++, last += width, values += width) {
    if (hasDecreased(last, values, width)) {
      isComplete = false;
      continue;
    }
    for (size_t field = 0; field < width; field++) {
      if (values[field] == last[field]) continue;
      const uint64_t increase = (values[field] - last[field]) * units[field];
      last[field] = values[field];
      last[length + field] += increase;
      if (sum != nullptr) sum[field] += increase;
    }
  }
  return isComplete;
}

}  // namespace dm

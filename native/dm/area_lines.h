#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace dm {

constexpr size_t kCounters = 13;
// The one counter that goes down as well as up.
constexpr size_t kInProgress = 8;

// The lines that a reply to @stats_print must consist of.
struct AreaLines {
  uint64_t start;
  uint64_t step;
  size_t areas;
  size_t bins;

  size_t width() const { return kCounters + bins; }
};

// Writes `areas * width()` numbers to `values`. Returns false if the reply is anything but the expected lines.
bool parseAreaLines(std::string_view reply, const AreaLines& expected, uint64_t* values);

}  // namespace dm

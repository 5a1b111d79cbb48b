#include "dm/area_lines.h"

#include <charconv>

namespace dm {
namespace {

class Cursor {
 public:
  explicit Cursor(std::string_view text) : at_(text.data()), end_(text.data() + text.size()) {}

  bool number(uint64_t& value, char terminator) {
    const auto [next, error] = std::from_chars(at_, end_, value);
    if (error != std::errc() || next == end_ || *next != terminator) return false;
    at_ = next + 1;
    return true;
  }

  bool atEnd() const { return at_ == end_; }

 private:
  const char* at_;
  const char* end_;
};

}  // namespace

bool parseAreaLines(std::string_view reply, const AreaLines& expected, uint64_t* values) {
  Cursor cursor(reply);
  const size_t width = expected.width();
  for (size_t area = 0; area < expected.areas; area++) {
    uint64_t start, step;
    if (!cursor.number(start, '+') || start != expected.start + area * expected.step) return false;
    // The kernel prints the full step even for a last area that is shorter.
    if (!cursor.number(step, ' ') || step != expected.step) return false;
    for (size_t field = 0; field < width; field++) {
      const char terminator = field + 1 == width ? '\n' : field < kCounters ? ' ' : ':';
      if (!cursor.number(*values++, terminator)) return false;
    }
  }
  return cursor.atEnd();
}

}  // namespace dm

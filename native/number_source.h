#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

// Numbers that can be read again without the event loop. Each keeps its place and its meaning.
class NumberSource {
 public:
  using Numbers = std::shared_ptr<const std::vector<uint64_t>>;

  virtual ~NumberSource() = default;

  virtual size_t size() const = 0;
  // Returns null where the event loop has to decide what the numbers mean. Waits only for a bounded time.
  virtual Numbers read() = 0;
};

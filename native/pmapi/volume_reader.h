#pragma once

#include <array>
#include <cstdio>
#include <memory>
#include <string>
#include <vector>

#include "pmapi/stored_set.h"

namespace pmapi {

// Reads the records of uncompressed volumes, as LOGARCHIVE(5) describes them.
// libpcp would copy and convert every value of every metric, which is up to a third of what a report costs.
class VolumeReader {
 public:
  explicit VolumeReader(std::vector<std::string> paths);

  // Moves to the next record, or returns false after the last. Throws at one that is not well formed.
  bool advance();

  const timespec& time() const { return time_; }
  // Empty for a mark.
  const std::vector<StoredSet>& sets() const { return sets_; }

 private:
  bool open();
  bool readRecord();
  void parseRecord();

  const std::vector<std::string> paths_;
  size_t opened_ = 0;
  std::unique_ptr<FILE, int (*)(FILE*)> file_{nullptr, std::fclose};
  std::array<uint32_t, 4> identity_{};
  size_t bytesLeft_ = 0;
  bool hasNanoseconds_ = false;
  std::vector<uint8_t> record_;
  timespec time_{};
  std::vector<StoredSet> sets_;
};

}  // namespace pmapi

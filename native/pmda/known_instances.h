#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

#include "pmda/pcp.h"

namespace pmda {

struct InstanceList {
  std::vector<int32_t> numbers;
  std::vector<std::string> names;
};

// The last list of each indom, for when the event loop is stuck. A list that does not fit is stored as empty.
class KnownInstances {
 public:
  void record(pmInDom indom, const InstanceList& list) {
    std::string packed;
    for (size_t index = 0; index < list.numbers.size() && packed.size() <= kMaxBytes; index++) {
      packed.append(reinterpret_cast<const char*>(&list.numbers[index]), sizeof(int32_t));
      packed.append(list.names.at(index).c_str()).push_back('\0');
    }
    std::string& stored = lists_[indom];
    bytes_ -= stored.size();
    if (bytes_ + packed.size() > kMaxBytes) packed.clear();
    packed.shrink_to_fit();
    stored.swap(packed);
    bytes_ += stored.size();
  }

  InstanceList listOf(pmInDom indom) const {
    InstanceList list;
    const auto found = lists_.find(indom);
    if (found == lists_.end()) return list;
    const std::string& packed = found->second;
    for (size_t at = 0; at < packed.size(); at += list.names.back().size() + 1) {
      at += packed.copy(reinterpret_cast<char*>(&list.numbers.emplace_back()), sizeof(int32_t), at);
      list.names.emplace_back(packed.c_str() + at);
    }
    return list;
  }

 private:
  static constexpr size_t kMaxBytes = 256 * 1024;

  std::unordered_map<pmInDom, std::string> lists_;
  size_t bytes_ = 0;
};

}  // namespace pmda

#pragma once

#include <endian.h>

#include <cmath>
#include <cstring>

#include "pmapi/pcp.h"

namespace pmapi {

inline uint32_t wordAt(const uint8_t* bytes) {
  uint32_t word;
  std::memcpy(&word, bytes, sizeof word);
  return be32toh(word);
}

inline void requireValid(bool isValid) {
  if (!isValid) check(PM_ERR_LOGREC);
}

// One metric's values as they lie in a record of a volume. Throws rather than read outside the record.
class StoredSet {
 public:
  // `length` leaves out the record's last word.
  StoredSet(const uint8_t* record, size_t length, size_t position) : record_(record), length_(length) {
    requireValid(position + 8 <= length);
    pmid_ = wordAt(record + position);
    count_ = static_cast<int32_t>(wordAt(record + position + 4));
    first_ = position + (count_ > 0 ? 12 : 8);
    requireValid(pmid_ != 0 && first_ <= length && size() <= (length - first_) / 8);
    isInSitu_ = count_ > 0 && wordAt(record + position + 8) == PM_VAL_INSITU;
    // A zero-filled stretch that starts inside one value shows only in the next value's header, so all headers are
    // checked, even those of metrics that were not selected.
    for (size_t index = 0, count = hasBlocks() ? size() : 0; index < count; index++) {
      requireValid((wordAt(block(index, 0)) & kBlockLength) >= PM_VAL_HDR_SIZE);
    }
  }

  pmID pmid() const { return pmid_; }
  // Negative for PCP's error.
  int32_t count() const { return count_; }
  size_t size() const { return count_ > 0 ? count_ : 0; }
  bool hasBlocks() const { return count_ > 0 && !isInSitu_; }
  // Where the next set begins.
  size_t end() const { return first_ + 8 * size(); }

  int instance(size_t index) const { return static_cast<int>(wordAt(record_ + first_ + 8 * index)); }

  // NaN for a type that is no number.
  double value(size_t index, int type) const {
    if (isInSitu_) {
      if (type == PM_TYPE_U32) return slot(index);
      if (type == PM_TYPE_32) return static_cast<int32_t>(slot(index));
      return type == PM_TYPE_FLOAT ? withBits<float>(slot(index)) : NAN;
    }
    if (type == PM_TYPE_FLOAT) return withBits<float>(wordAt(content(index, type, 4)));
    if (type != PM_TYPE_U64 && type != PM_TYPE_64 && type != PM_TYPE_DOUBLE) return NAN;
    const uint8_t* bytes = content(index, type, 8);
    const uint64_t bits = uint64_t{wordAt(bytes)} << 32 | wordAt(bytes + 4);
    if (type == PM_TYPE_DOUBLE) return withBits<double>(bits);
    return type == PM_TYPE_U64 ? static_cast<double>(bits) : static_cast<double>(static_cast<int64_t>(bits));
  }

 private:
  static constexpr uint32_t kBlockLength = 0xffffff;

  template <typename Number, typename Bits>
  static Number withBits(Bits bits) {
    Number number;
    std::memcpy(&number, &bits, sizeof number);
    return number;
  }

  uint32_t slot(size_t index) const { return wordAt(record_ + first_ + 8 * index + 4); }

  const uint8_t* block(size_t index, uint32_t size) const {
    // An offset counts words from the start of a PDU, whose header is two words longer.
    const uint64_t position = uint64_t{slot(index) - 2} * 4;
    requireValid(position >= end() && position + PM_VAL_HDR_SIZE + size <= length_);
    return record_ + position;
  }

  const uint8_t* content(size_t index, uint32_t type, uint32_t size) const {
    const uint8_t* bytes = block(index, size);
    requireValid(wordAt(bytes) == (type << 24 | (PM_VAL_HDR_SIZE + size)));
    return bytes + PM_VAL_HDR_SIZE;
  }

  const uint8_t* record_;
  size_t length_;
  size_t first_;
  pmID pmid_;
  int32_t count_;
  bool isInSitu_;
};

}  // namespace pmapi

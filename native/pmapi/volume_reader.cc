#include "pmapi/volume_reader.h"

#include <sys/stat.h>

#include <cerrno>

namespace pmapi {
namespace {

constexpr uint32_t kVersion2 = PM_LOG_MAGIC | 2, kVersion3 = PM_LOG_MAGIC | 3;
constexpr size_t kShortestRecord = 20;
constexpr uint32_t kSecond = 1000000000;

}  // namespace

VolumeReader::VolumeReader(std::vector<std::string> paths) : paths_(std::move(paths)) {}

bool VolumeReader::advance() {
  while (bytesLeft_ == 0) {
    if (!open()) return false;
  }
  if (!readRecord()) {
    // pmlogger may be writing the last record of the last volume.
    requireValid(opened_ == paths_.size());
    bytesLeft_ = 0;
    return false;
  }
  parseRecord();
  return true;
}

bool VolumeReader::open() {
  if (opened_ == paths_.size()) return false;
  file_.reset(std::fopen(paths_[opened_++].c_str(), "rbe"));
  struct stat status {};
  if (!file_ || fstat(fileno(file_.get()), &status) < 0) check(-errno);
  bytesLeft_ = status.st_size;
  requireValid(readRecord());
  const uint32_t magic = wordAt(&record_[4]), process = wordAt(&record_[8]);
  requireValid(magic == kVersion2 || magic == kVersion3);
  hasNanoseconds_ = magic == kVersion3;
  // A volume from another archive would be decoded with the wrong metadata.
  const std::array<uint32_t, 4> identity{magic, process, wordAt(&record_[12]), wordAt(&record_[16])};
  if (opened_ == 1) identity_ = identity;
  requireValid(identity == identity_);
  return true;
}

bool VolumeReader::readRecord() {
  uint8_t head[4];
  if (bytesLeft_ < sizeof head || std::fread(head, sizeof head, 1, file_.get()) != 1) return false;
  const size_t length = wordAt(head);
  requireValid(length >= kShortestRecord);
  if (length > bytesLeft_) return false;
  record_.resize(length);
  if (std::fread(&record_[sizeof head], length - sizeof head, 1, file_.get()) != 1) return false;
  requireValid(wordAt(&record_[length - 4]) == length);
  bytesLeft_ -= length;
  return true;
}

void VolumeReader::parseRecord() {
  const uint8_t* record = record_.data();
  const size_t length = record_.size() - 4;
  size_t position = hasNanoseconds_ ? 20 : 16;
  requireValid(position <= length);
  const uint64_t fraction = uint64_t{wordAt(record + position - 8)} * (hasNanoseconds_ ? 1 : 1000);
  requireValid(fraction < kSecond);
  // One of the two words of the seconds is 0, and which one depends on the writer's byte order.
  time_.tv_sec = wordAt(record + 4) | (hasNanoseconds_ ? wordAt(record + 8) : 0);
  time_.tv_nsec = static_cast<long>(fraction);

  sets_.clear();
  bool hasBlocks = false;
  for (uint32_t count = wordAt(record + position - 4); count > 0; count--) {
    const StoredSet& set = sets_.emplace_back(record, length, position);
    position = set.end();
    hasBlocks |= set.hasBlocks();
  }
  requireValid(hasBlocks || position == length);
}

}  // namespace pmapi

#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "pmapi/indom.h"
#include "pmapi/pcp.h"
#include "pmapi/volume_reader.h"

namespace pmapi {

// The RecordKind of src/native/pmapi.ts.
enum class RecordKind : uint8_t { kOthers, kChosen, kMark };

struct Row {
  Micros time;
  RecordKind kind;
  // For each metric in turn, a value for each instance of its indom, or NaN.
  std::vector<double> values;
  // For each metric, how many values it has, PCP's error, or kNotRecorded.
  std::vector<int32_t> counts;
};

constexpr int32_t kNotRecorded = INT32_MIN;

// Fetches numeric metrics from the current context, and names their instances as they were at each sample's time.
class Sampler {
 public:
  // `changes` has every time at which an archive describes an indom anew. Without it, they are listed for each row.
  Sampler(std::vector<pmDesc> metrics, bool isArchive, std::optional<std::vector<Micros>> changes);

  // Reads all records directly from these volumes, and uses libpcp only for instance names.
  void readFrom(std::vector<std::string> volumes) { volumes_.emplace(std::move(volumes)); }

  // Fetches the next row, or returns false at the end of an archive. Only a row of kind kChosen has values.
  bool advance();

  const Row& row() const { return row_; }
  const std::map<pmInDom, Indom>& indoms() const { return indoms_; }
  // Changes whenever an indom does.
  uint32_t generation() const { return generation_; }
  const std::vector<pmDesc>& metrics() const { return metrics_; }
  // How many values a row has.
  size_t width() const { return row_.values.size(); }

 private:
  bool fetch();
  bool advanceInVolumes();
  template <typename Set>
  void fillRow(const timespec& time, const std::vector<const Set*>& sets);
  bool mayHaveChanged();
  void updateIndoms();
  void resizeRow();

  const std::vector<pmDesc> metrics_;
  const bool isArchive_;
  const std::optional<std::vector<Micros>> changes_;
  std::vector<pmID> pmids_;
  std::map<pmInDom, Indom> indoms_;
  // The half-open time range in which the current indoms are valid.
  std::pair<Micros, Micros> validity_{0, 0};
  uint32_t generation_ = 0;
  std::optional<VolumeReader> volumes_;
  Row row_{};
};

}  // namespace pmapi

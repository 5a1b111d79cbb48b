#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "pmapi/pcp.h"

namespace pmapi {

// The names of an indom's instances, by number.
using Instances = std::vector<std::pair<int, std::string>>;
using Layout = std::map<pmInDom, Instances>;

struct Row {
  Micros time;
  // For each metric in turn, a value for each instance of the layout, or NaN.
  std::vector<double> values;
  // PCP's error for each metric, or 0.
  std::vector<int> errors;
};

// Fetches numeric metrics from the current context, and names their instances as they were at each sample's time.
class Sampler {
 public:
  Sampler(std::vector<pmDesc> metrics, bool isArchive);

  // In an archive, interpolates every `step` from `time` on. With a step of 0, gives the records as they are.
  void seek(Micros time, Micros step);

  // Fetches the next row, or returns false at the end of an archive.
  bool advance();

  const Row& row() const { return row_; }
  const Layout& layout() const { return layout_; }
  // Changes whenever the layout does.
  uint32_t generation() const { return generation_; }
  const std::vector<pmDesc>& metrics() const { return metrics_; }

 private:
  Layout currentLayout() const;
  void updateLayout();
  void addValues(const pmDesc& metric, const pmValueSet* set);

  const std::vector<pmDesc> metrics_;
  const bool isArchive_;
  std::vector<pmID> pmids_;
  Micros step_ = 0;
  Layout layout_;
  uint32_t generation_ = 0;
  Row row_{};
};

}  // namespace pmapi

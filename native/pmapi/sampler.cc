#include "pmapi/sampler.h"

#include <algorithm>

namespace pmapi {
namespace {

pmID pmidOf(const pmValueSet& set) { return set.pmid; }
pmID pmidOf(const StoredSet& set) { return set.pmid(); }
int32_t countOf(const pmValueSet& set) { return set.numval; }
int32_t countOf(const StoredSet& set) { return set.count(); }

}  // namespace

Sampler::Sampler(std::vector<pmDesc> metrics, bool isArchive, std::optional<std::vector<Micros>> changes)
    : metrics_(std::move(metrics)), isArchive_(isArchive), changes_(std::move(changes)) {
  for (const pmDesc& metric : metrics_) {
    pmids_.push_back(metric.pmid);
    indoms_.try_emplace(metric.indom, metric.indom);
  }
  resizeRow();
}

bool Sampler::mayHaveChanged() {
  const Micros time = row_.time;
  if (!changes_) return true;
  if (time >= validity_.first && time < validity_.second) return false;
  // Row times are truncated to microseconds, so a change in the same microsecond must be checked again at the next row.
  const auto next = std::lower_bound(changes_->begin(), changes_->end(), time);
  validity_ = {time, next == changes_->end() ? INT64_MAX : *next};
  return true;
}

void Sampler::updateIndoms() {
  if (!mayHaveChanged()) return;
  // libpcp lists the instances of the time that its context has reached.
  const timespec noStep{};
  if (volumes_) check(pmSetModeHighRes(PM_MODE_FORW, &volumes_->time(), &noStep));
  bool hasChanged = false;
  for (auto& [id, indom] : indoms_) hasChanged |= indom.refresh();
  if (!hasChanged) return;
  generation_++;
  resizeRow();
}

void Sampler::resizeRow() {
  size_t width = 0;
  for (const pmDesc& metric : metrics_) width += indoms_.at(metric.indom).names().size();
  row_.values.resize(width);
}

template <typename Set>
void Sampler::fillRow(const timespec& time, const std::vector<const Set*>& sets) {
  row_.time = toMicros(time);
  row_.kind = sets.empty() ? RecordKind::kMark : RecordKind::kOthers;
  row_.counts.clear();
  std::vector<const Set*> chosen;
  chosen.reserve(pmids_.size());
  for (const pmID pmid : pmids_) {
    const auto found = std::find_if(sets.begin(), sets.end(), [pmid](const Set* set) { return pmidOf(*set) == pmid; });
    chosen.push_back(found != sets.end() ? *found : nullptr);
    row_.counts.push_back(chosen.back() ? countOf(**found) : kNotRecorded);
    if (chosen.back()) row_.kind = RecordKind::kChosen;
  }
  if (row_.kind != RecordKind::kChosen) return;

  updateIndoms();
  double* values = row_.values.data();
  for (size_t index = 0; index < metrics_.size(); index++) {
    Indom& indom = indoms_.at(metrics_[index].indom);
    indom.extract(chosen[index], metrics_[index].type, values);
    values += indom.names().size();
  }
}

bool Sampler::advance() { return volumes_ ? advanceInVolumes() : fetch(); }

bool Sampler::advanceInVolumes() {
  if (!volumes_->advance()) return false;
  std::vector<const StoredSet*> sets;
  sets.reserve(volumes_->sets().size());
  for (const StoredSet& set : volumes_->sets()) sets.push_back(&set);
  fillRow(volumes_->time(), sets);
  return true;
}

bool Sampler::fetch() {
  pmHighResResult* fetched = nullptr;
  // pmFetch skips mark records, so an archive is read record by record to see its gaps.
  const int status = isArchive_ ? pmFetchHighResArchive(&fetched)
                                : pmFetchHighRes(static_cast<int>(pmids_.size()), pmids_.data(), &fetched);
  if (status == PM_ERR_EOL) return false;
  check(status);
  const std::unique_ptr<pmHighResResult, void (*)(pmHighResResult*)> result(fetched, freeResult);
  pmValueSet** first = result->vset;
  fillRow(result->timestamp, std::vector<const pmValueSet*>(first, first + result->numpmid));
  return true;
}

}  // namespace pmapi

#include "pmapi/sampler.h"

#include <algorithm>
#include <cmath>

namespace pmapi {
namespace {

Instances instancesOf(pmInDom indom) {
  if (indom == PM_INDOM_NULL) return {{PM_IN_NULL, ""}};
  int* numbers = nullptr;
  char** names = nullptr;
  // An indom that cannot be listed has no named instance, and so no values.
  const int count = pmGetInDom(indom, &numbers, &names);
  if (count <= 0) return {};
  const auto ownedNumbers = owned(numbers);
  const auto ownedNames = owned(names);
  Instances instances;
  instances.reserve(count);
  for (int index = 0; index < count; index++) instances.emplace_back(numbers[index], names[index]);
  std::sort(instances.begin(), instances.end());
  return instances;
}

}  // namespace

Sampler::Sampler(std::vector<pmDesc> metrics, bool isArchive) : metrics_(std::move(metrics)), isArchive_(isArchive) {
  for (const pmDesc& metric : metrics_) pmids_.push_back(metric.pmid);
}

void Sampler::seek(Micros time, Micros step) {
  const timespec when = toTimespec(time), delta = toTimespec(step);
  check(pmSetModeHighRes(step > 0 ? PM_MODE_INTERP : PM_MODE_FORW, &when, &delta));
  step_ = step;
}

Layout Sampler::currentLayout() const {
  Layout layout;
  for (const pmDesc& metric : metrics_) {
    if (layout.count(metric.indom) == 0) layout[metric.indom] = instancesOf(metric.indom);
  }
  return layout;
}

void Sampler::updateLayout() {
  Layout layout = currentLayout();
  if (layout == layout_) return;
  // An interpolating context is already one step on, where a number may belong to another device.
  if (isArchive_ && step_ > 0) {
    seek(row_.time, step_);
    layout = currentLayout();
    seek(row_.time + step_, step_);
    if (layout == layout_) return;
  }
  layout_ = std::move(layout);
  generation_++;
}

void Sampler::addValues(const pmDesc& metric, const pmValueSet* set) {
  const Instances& instances = layout_.at(metric.indom);
  const size_t first = row_.values.size();
  row_.values.resize(first + instances.size(), NAN);
  row_.errors.push_back(set != nullptr ? std::min(0, set->numval) : 0);
  for (int index = 0; set != nullptr && index < set->numval; index++) {
    const pmValue* value = static_cast<const pmValue*>(set->vlist) + index;
    const int number = metric.indom == PM_INDOM_NULL ? PM_IN_NULL : value->inst;
    const auto found = std::lower_bound(instances.begin(), instances.end(), number,
                                        [](const auto& instance, int wanted) { return instance.first < wanted; });
    pmAtomValue atom;
    if (found == instances.end() || found->first != number) continue;
    if (pmExtractValue(set->valfmt, value, metric.type, &atom, PM_TYPE_DOUBLE) < 0) continue;
    row_.values[first + (found - instances.begin())] = atom.d;
  }
}

bool Sampler::advance() {
  // pmFetch passes over the mark of a gap, so an archive's own records are read whole.
  const bool readsRecords = isArchive_ && step_ == 0;
  for (;;) {
    pmHighResResult* fetched = nullptr;
    const int status = readsRecords ? pmFetchHighResArchive(&fetched)
                                    : pmFetchHighRes(static_cast<int>(pmids_.size()), pmids_.data(), &fetched);
    if (status == PM_ERR_EOL) return false;
    check(status);
    const std::unique_ptr<pmHighResResult, void (*)(pmHighResResult*)> result(fetched, freeResult);
    pmValueSet **first = result->vset, **last = first + result->numpmid;
    const auto isWanted = [this](const pmValueSet* set) {
      return set->numval > 0 && std::count(pmids_.begin(), pmids_.end(), set->pmid) > 0;
    };
    // A mark has no value sets.
    if (readsRecords && first != last && std::none_of(first, last, isWanted)) continue;
    row_.time = toMicros(result->timestamp);
    row_.values.clear();
    row_.errors.clear();
    updateLayout();
    for (const pmDesc& metric : metrics_) {
      const auto found = std::find_if(first, last, [&](const pmValueSet* set) { return set->pmid == metric.pmid; });
      addValues(metric, found != last ? *found : nullptr);
    }
    return true;
  }
}

}  // namespace pmapi

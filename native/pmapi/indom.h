#pragma once

#include <string>
#include <vector>

#include "pmapi/pcp.h"
#include "pmapi/stored_set.h"

namespace pmapi {

// The instances of one indom of the current context, in the order of their numbers.
class Indom {
 public:
  explicit Indom(pmInDom id);

  // Lists the instances again, and returns whether they have changed.
  bool refresh();

  const std::vector<std::string>& names() const { return names_; }

  // Fills one number for each instance, with NaN where the set has none. `set` may be null.
  void extract(const pmValueSet* set, int type, double* values);
  void extract(const StoredSet* set, int type, double* values);

 private:
  template <typename NumberAt, typename ValueAt>
  void scatter(size_t count, NumberAt numberAt, ValueAt valueAt, double* values);
  template <typename Convert>
  void scatter(const pmValueSet& set, double* values, Convert convert);

  const pmInDom id_;
  std::vector<int> numbers_;
  std::vector<std::string> names_;
  // libpcp's last list, unsorted, so that an unchanged indom needs no sort.
  std::vector<int> listedNumbers_;
  std::vector<std::string> listedNames_;
  // The position of each value of the last set, which saves a search when the next set has the same order.
  std::vector<size_t> positions_;
};

}  // namespace pmapi

#pragma once

#include <napi.h>

#include <vector>

#include "pmda/pcp.h"

namespace pmda {

// The reply to one fetch. Each metric's values lie in one allocation, where libpcp_pmda would make one for each value.
class FetchResult {
 public:
  // `columns` has an error code or a column for each of `pmids`.
  FetchResult(const std::vector<pmID>& pmids, Napi::Array columns);

  Result* get() { return result_; }
  // Whether the metric at this position has exactly so many values, all unsigned and of 64 bits.
  bool hasCounts(size_t position, size_t count) const;
  void replaceCounts(size_t position, const std::vector<uint64_t>& counts);

 private:
  // Created once per fetch, because V8 would otherwise intern each property name again for every column.
  struct Keys {
    Napi::String type, instances, values;
  };

  template <typename Value>
  Value* allocateOwned(size_t bytes);
  pmValueSet* valueSet(Napi::Value column, const Keys& keys);
  void addNumbers(pmValueSet& set, int type, Napi::Value values);
  void addStrings(pmValueSet& set, Napi::Value values);

  std::vector<std::unique_ptr<char[]>> memory_;
  Result* result_;
};

// Tells clients, if `isSet`, to look the names up again.
void setNewNamesFlag(Result& result, bool isSet);

}  // namespace pmda

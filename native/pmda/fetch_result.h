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
  void flagNewNames();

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

}  // namespace pmda

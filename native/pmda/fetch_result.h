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
  template <typename Value>
  Value* reserve(size_t bytes);
  pmValueSet* valueSet(Napi::Value column);
  void addNumbers(pmValueSet& set, int type, Napi::Value values);
  void addStrings(pmValueSet& set, Napi::Value values);

  std::vector<std::unique_ptr<char[]>> memory_;
  Result* result_;
};

}  // namespace pmda

#pragma once

#include <list>
#include <map>
#include <mutex>

#include "number_source.h"
#include "pmda/fetch_request.h"
#include "pmda/fetch_result.h"
#include "pmda/formula.h"

namespace pmda {

// An answer of the event loop's, with its recipe for bringing some of the metrics up to date.
class Repeat {
 public:
  // `answer` is a RepeatableAnswer of src/native/pmda.ts.
  Repeat(FetchRequest request, Napi::Object answer);

  const FetchRequest& request() const { return request_; }
  // One metric of each family that is repeated.
  const std::vector<pmID>& families() const { return families_; }
  // The metrics that the event loop must still answer.
  const std::vector<pmID>& others() const { return others_; }

  // Returns false if the source gave no reading.
  bool update();
  // Borrows the values of others() until the result has been sent. Takes null if there are none.
  Result* resultWith(Result* others);

 private:
  const FetchRequest request_;
  const std::shared_ptr<NumberSource> source_;
  const std::vector<pmID> families_;
  FetchResult result_;
  std::vector<std::pair<uint32_t, Formula>> formulas_;
  std::vector<pmID> others_;
  std::vector<uint32_t> otherPositions_;
};

// The fetches that were last found repeatable. Only takeTallies() may overlap another call.
class Repeats {
 public:
  struct Tally {
    uint64_t readings = 0;
    uint64_t microseconds = 0;
  };

  void add(const FetchRequest& request, Napi::Object answer);
  void clear() { repeats_.clear(); }
  // Returns null if the event loop must answer the whole request.
  Repeat* updated(const FetchRequest& request);
  // What has been read for each family since the last call.
  std::map<pmID, Tally> takeTallies();

 private:
  // The one that was used last comes first.
  std::list<Repeat> repeats_;
  std::mutex talliesMutex_;
  std::map<pmID, Tally> tallies_;
};

}  // namespace pmda

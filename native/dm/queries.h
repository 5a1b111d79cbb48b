#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "dm/task.h"
#include "threads/lanes.h"

namespace dm {

enum class QueryKind { kTable, kStatus, kMessage, kFile };

struct Query {
  DeviceAddress device;
  QueryKind kind;
  // The message, or the file's path.
  std::string text;
  // Queries that would block for the same reason share a lane, and so one thread.
  uint32_t lane;
};

struct QueryPlan {
  QueryPlan(std::vector<Query> all, std::vector<std::string> typesWithoutKeys);

  std::vector<Query> queries;
  std::vector<std::string> keylessTypes;
  std::vector<uint32_t> laneKeys;
  // For each lane, the indexes of its queries.
  std::vector<std::vector<size_t>> lanes;
};

struct QueryReplies {
  explicit QueryReplies(size_t count);

  // kOk, kTimedOut or an errno. While it is kTimedOut, a thread may still write the text.
  std::vector<std::atomic<int32_t>> outcomes;
  std::vector<std::string> texts;
};

// Returns at once. `replies` is filled in by the time that `onEnd` is called.
void runQueries(const std::shared_ptr<const QueryPlan>& plan, const std::shared_ptr<QueryReplies>& replies,
                std::chrono::milliseconds timeout, threads::Lanes::OnEnd onEnd);

}  // namespace dm

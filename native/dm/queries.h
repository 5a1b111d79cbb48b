#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "dm/task.h"

namespace dm {

enum class QueryKind { kTable, kStatus, kMessage, kFile };

struct Query {
  DeviceAddress device;
  QueryKind kind;
  // The message, or the file's path.
  std::string text;
  // Queries that would hang together share a lane.
  uint32_t lane;
};

struct QueryPlan {
  explicit QueryPlan(std::vector<Query> all);

  std::vector<Query> queries;
  std::vector<uint32_t> laneKeys;
  // For each lane, the indexes of its queries.
  std::vector<std::vector<size_t>> lanes;
};

struct QueryReplies {
  explicit QueryReplies(size_t count);

  // kRead, kLate or an errno. While it is kLate, a thread may still write the text.
  std::vector<std::atomic<int32_t>> outcomes;
  std::vector<std::string> texts;
};

std::shared_ptr<const QueryReplies> runQueries(std::shared_ptr<const QueryPlan> plan,
                                               std::chrono::milliseconds timeout);

}  // namespace dm

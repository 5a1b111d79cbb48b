#include "dm/queries.h"

#include <fcntl.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <unordered_map>

#include "dm/control.h"
#include "dm/targets.h"
#include "threads/lanes.h"

namespace dm {
namespace {

int32_t readFirstLine(const std::string& path, std::string& text) {
  // An attribute in sysfs is at most a page, and comes in one read.
  char page[4096 + 1] = {};
  const FileDescriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file || read(file.get(), page, sizeof page - 1) < 0) return errno == ENOENT || errno == ENODEV ? ENXIO : errno;
  text.assign(page, std::strcspn(page, "\n"));
  return kRead;
}

int32_t run(const Query& query, std::string& text) {
  if (query.kind == QueryKind::kFile) return readFirstLine(query.text, text);
  if (query.kind == QueryKind::kMessage) {
    Task task(DM_DEVICE_TARGET_MSG);
    if (const int error = task.send(query.device, query.text.c_str())) return error;
    text = task.reply();
    return kRead;
  }
  // A task collects targets from one run to the next, so it cannot be used again.
  const bool isTable = query.kind == QueryKind::kTable;
  Task task(isTable ? DM_DEVICE_TABLE : DM_DEVICE_STATUS);
  // A table may hold a key. With this, the kernel wipes its copy.
  if (isTable && task.get() != nullptr) dm_task_secure_data(task.get());
  if (const int error = task.run(query.device)) return error;
  text = describeTargets(task.get(), isTable);
  return kRead;
}

}  // namespace

QueryPlan::QueryPlan(std::vector<Query> all) : queries(std::move(all)) {
  std::unordered_map<uint32_t, size_t> places;
  for (size_t index = 0; index < queries.size(); index++) {
    const auto [place, isNew] = places.try_emplace(queries[index].lane, lanes.size());
    if (isNew) {
      laneKeys.push_back(place->first);
      lanes.emplace_back();
    }
    lanes[place->second].push_back(index);
  }
}

QueryReplies::QueryReplies(size_t count) : outcomes(count), texts(count) {
  for (auto& outcome : outcomes) outcome.store(kLate, std::memory_order_relaxed);
}

std::shared_ptr<const QueryReplies> runQueries(std::shared_ptr<const QueryPlan> plan,
                                               std::chrono::milliseconds timeout) {
  static threads::Lanes& lanes = *new threads::Lanes;
  const auto needsLibrary = [](const Query& query) { return query.kind != QueryKind::kFile; };
  if (std::any_of(plan->queries.begin(), plan->queries.end(), needsLibrary)) prepareLibrary();
  const auto replies = std::make_shared<QueryReplies>(plan->queries.size());
  const auto newWorker = [plan, replies]() -> threads::Lanes::Worker {
    return [plan, replies](size_t lane, const auto& late) {
      for (const size_t index : plan->lanes[lane]) {
        if (late) return;
        replies->outcomes[index] = run(plan->queries[index], replies->texts[index]);
      }
    };
  };
  lanes.run(plan->laneKeys, plan->queries.size(), newWorker, timeout);
  return replies;
}

}  // namespace dm

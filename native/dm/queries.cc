#include "dm/queries.h"

#include <fcntl.h>

#include <cerrno>
#include <cstring>
#include <unordered_map>

#include "dm/control.h"
#include "dm/direct_ioctl.h"
#include "dm/table.h"

namespace dm {
namespace {

int32_t readFirstLine(const std::string& path, std::string& text) {
  // An attribute in sysfs is at most a page, and comes in one read.
  char page[4096 + 1] = {};
  const FileDescriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file || read(file.get(), page, sizeof page - 1) < 0) {
    // The attributes of a mapped device give EINVAL while it is being removed.
    const bool isBeingRemoved = errno == EINVAL && path.find("/dm/") != std::string::npos;
    return errno == ENOENT || errno == ENODEV || isBeingRemoved ? ENXIO : errno;
  }
  text.assign(page, std::strcspn(page, "\n"));
  return kOk;
}

int32_t run(const Query& query, const std::vector<std::string>& keylessTypes, DirectIoctl& call, std::string& text) {
  if (query.kind == QueryKind::kFile) return readFirstLine(query.text, text);
  if (query.kind == QueryKind::kStatus) return call.status(query.device, text);
  prepareLibrary();
  if (query.kind == QueryKind::kMessage) {
    Task task(DM_DEVICE_TARGET_MSG);
    if (const int error = task.send(query.device, query.text.c_str())) return error;
    text = task.reply();
    return kOk;
  }
  // A task accumulates targets across runs, so each table needs a new one.
  Task task(DM_DEVICE_TABLE);
  // A table may hold a key, so the kernel is told to wipe its buffer.
  if (task.get() != nullptr) dm_task_secure_data(task.get());
  if (const int error = task.run(query.device)) return error;
  text = describeTable(task.get(), keylessTypes);
  return kOk;
}

}  // namespace

QueryPlan::QueryPlan(std::vector<Query> all, std::vector<std::string> typesWithoutKeys)
    : queries(std::move(all)), keylessTypes(std::move(typesWithoutKeys)) {
  std::unordered_map<uint32_t, size_t> laneIndexes;
  for (size_t index = 0; index < queries.size(); index++) {
    const auto [entry, isNew] = laneIndexes.try_emplace(queries[index].lane, lanes.size());
    if (isNew) {
      laneKeys.push_back(entry->first);
      lanes.emplace_back();
    }
    lanes[entry->second].push_back(index);
  }
}

QueryReplies::QueryReplies(size_t count) : outcomes(count), texts(count) {
  for (auto& outcome : outcomes) outcome.store(kTimedOut, std::memory_order_relaxed);
}

void runQueries(const std::shared_ptr<const QueryPlan>& plan, const std::shared_ptr<QueryReplies>& replies,
                std::chrono::milliseconds timeout, threads::Lanes::OnEnd onEnd) {
  static threads::Lanes& lanes = *new threads::Lanes;
  const auto newWorker = [plan, replies]() -> threads::Lanes::Worker {
    return [plan, replies, call = DirectIoctl()](size_t lane, const auto& timedOut) mutable {
      for (const size_t index : plan->lanes[lane]) {
        if (timedOut) return;
        replies->outcomes[index] = run(plan->queries[index], plan->keylessTypes, call, replies->texts[index]);
      }
    };
  };
  lanes.start(plan->laneKeys, plan->queries.size(), newWorker, timeout, std::move(onEnd));
}

}  // namespace dm

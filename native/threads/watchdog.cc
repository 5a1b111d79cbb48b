#include "threads/watchdog.h"

#include <sys/timerfd.h>

#include <cerrno>
#include <cstdint>
#include <list>
#include <mutex>
#include <system_error>
#include <thread>

#include "file_descriptor.h"

namespace threads {
namespace {

constexpr long kTickNanoseconds = 50'000'000;

class Watchdog {
 public:
  using Checks = std::list<std::function<bool()>>;

  Watchdog() : timer_(timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC)) {
    if (!timer_) throw std::system_error(errno, std::generic_category(), "cannot make a timer");
    std::thread([this] { serve(); }).detach();
  }

  void add(Checks checks) {
    const std::lock_guard lock(mutex_);
    if (checks_.empty() && !checks.empty()) {
      const itimerspec once{{0, 0}, {0, kTickNanoseconds}};
      timerfd_settime(timer_.get(), 0, &once, nullptr);
    }
    checks_.splice(checks_.end(), checks);
  }

 private:
  void serve() {
    while (true) {
      uint64_t ticks;
      if (read(timer_.get(), &ticks, sizeof ticks) < 0) continue;
      Checks due;
      {
        const std::lock_guard lock(mutex_);
        due.swap(checks_);
      }
      due.remove_if([](const auto& check) { return !check(); });
      add(std::move(due));
    }
  }

  const FileDescriptor timer_;
  std::mutex mutex_;
  Checks checks_;
};

}  // namespace

void watch(std::function<bool()> check) {
  // Never destroyed, because its thread is still there when the process exits.
  static Watchdog& watchdog = *new Watchdog;
  watchdog.add({std::move(check)});
}

}  // namespace threads

#include "pmda/connection.h"

#include <fcntl.h>

#include <chrono>
#include <stdexcept>
#include <thread>

#include "pmda/callbacks.h"

namespace pmda {
namespace {

// With the default pipe size of 64 KiB, a large reply needs many context switches.
constexpr int kPipeBytes = 1 << 20;
constexpr auto kExitTimeout = std::chrono::seconds(1);

FileDescriptor duplicateCloseOnExec(int fd) {
  FileDescriptor copy(fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
  if (!copy) throw std::runtime_error("cannot move the channel to pmcd aside");
  return copy;
}

void makeBlocking(int fd) { fcntl(fd, F_SETFL, fcntl(fd, F_GETFL) & ~O_NONBLOCK); }

int reservedChannel = -1;

}  // namespace

void reserveChannel() {
  if (reservedChannel >= 0) return;
  reservedChannel = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  if (reservedChannel >= 0) dup2(STDERR_FILENO, STDOUT_FILENO);
}

Connection::Connection(std::string name, int domain, std::string logFile, Napi::Function handler)
    : name_(std::move(name)), logFile_(std::move(logFile)), bridge_(handler) {
  // libpcp_pmda greets pmcd on standard output.
  if (reservedChannel >= 0) {
    dup2(reservedChannel, STDOUT_FILENO);
    close(reservedChannel);
  }
  pmSetProgname(name_.c_str());
  pmdaDaemon(&dispatch_, PMDA_INTERFACE_7, name_.c_str(), domain, logFile_.c_str(), nullptr);
  if (dispatch_.status >= 0) {
    setCallbacks(dispatch_, bridge_);
    makeBlocking(STDIN_FILENO);
    makeBlocking(STDOUT_FILENO);
    pmdaConnect(&dispatch_);
  }
  if (dispatch_.status < 0 || (dispatch_.version.any.ext->e_flags & PMDA_EXT_CONNECTED) == 0) {
    throw std::runtime_error("no pmcd on standard input: an agent is started by pmcd or dbpmda");
  }
  pmdaOpenLog(&dispatch_);
  redirectStandardStreams();
  std::thread([this] { serve(); }).detach();
}

// Afterwards a stray console.log reaches the log, and a child process cannot hold pmcd's pipes open.
void Connection::redirectStandardStreams() {
  fromPmcd_ = duplicateCloseOnExec(STDIN_FILENO);
  toPmcd_ = duplicateCloseOnExec(STDOUT_FILENO);
  dispatch_.version.any.ext->e_infd = fromPmcd_.get();
  dispatch_.version.any.ext->e_outfd = toPmcd_.get();
  fcntl(toPmcd_.get(), F_SETPIPE_SZ, kPipeBytes);
  const FileDescriptor devNull(open("/dev/null", O_RDWR | O_CLOEXEC));
  dup2(devNull.get(), STDIN_FILENO);
  if (dup2(STDERR_FILENO, STDOUT_FILENO) < 0) dup2(devNull.get(), STDOUT_FILENO);
}

void Connection::serve() {
  pmdaMain(&dispatch_);
  bridge_.call(
      "end", [](Napi::Env, Napi::Object) {}, [](Napi::Value) {});
  // The event loop normally exits first. If it is stuck, the agent must still not outlive pmcd.
  std::this_thread::sleep_for(kExitTimeout);
  _exit(0);
}

}  // namespace pmda

#include "pmda/connection.h"

#include <fcntl.h>

#include <chrono>
#include <stdexcept>
#include <thread>

#include "pmda/callbacks.h"

namespace pmda {
namespace {

// The default of 64 KiB makes a large reply take turns with pmcd many times over.
constexpr int kPipeBytes = 1 << 20;
constexpr auto kTimeToExit = std::chrono::seconds(1);

FileDescriptor privateCopy(int fd) {
  FileDescriptor copy(fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
  if (!copy) throw std::runtime_error("cannot move the channel to pmcd aside");
  return copy;
}

void makeBlocking(int fd) { fcntl(fd, F_SETFL, fcntl(fd, F_GETFL) & ~O_NONBLOCK); }

}  // namespace

Connection::Connection(std::string name, int domain, std::string logFile, Napi::Function handler)
    : name_(std::move(name)), logFile_(std::move(logFile)), bridge_(handler) {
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
  takeOverStandardStreams();
  std::thread([this] { serve(); }).detach();
}

// Afterwards a stray console.log reaches the log, and a child process cannot hold pmcd's pipes open.
void Connection::takeOverStandardStreams() {
  fromPmcd_ = privateCopy(STDIN_FILENO);
  toPmcd_ = privateCopy(STDOUT_FILENO);
  dispatch_.version.any.ext->e_infd = fromPmcd_.get();
  dispatch_.version.any.ext->e_outfd = toPmcd_.get();
  fcntl(toPmcd_.get(), F_SETPIPE_SZ, kPipeBytes);
  const FileDescriptor nothing(open("/dev/null", O_RDWR | O_CLOEXEC));
  dup2(nothing.get(), STDIN_FILENO);
  if (dup2(STDERR_FILENO, STDOUT_FILENO) < 0) dup2(nothing.get(), STDOUT_FILENO);
}

void Connection::serve() {
  pmdaMain(&dispatch_);
  bridge_.ask(
      "end", [](Napi::Env, Napi::Object) {}, [](Napi::Value) {});
  // The event loop normally exits first. If it is stuck, the agent must still not outlive pmcd.
  std::this_thread::sleep_for(kTimeToExit);
  _exit(0);
}

}  // namespace pmda

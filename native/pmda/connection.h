#pragma once

#include <napi.h>

#include <string>

#include "file_descriptor.h"
#include "pmda/bridge.h"
#include "pmda/pcp.h"

namespace pmda {

// Keeps standard output for the Connection, and until then sends what is written there to standard error.
void reserveChannel();

// The channel to pmcd: does the handshake on standard input and output, then serves requests from a thread.
class Connection {
 public:
  Connection(std::string name, int domain, std::string logFile, Napi::Function handler);

  Bridge& bridge() { return bridge_; }

 private:
  void redirectStandardStreams();
  void serve();

  const std::string name_;
  const std::string logFile_;
  Bridge bridge_;
  pmdaInterface dispatch_{};
  FileDescriptor fromPmcd_;
  FileDescriptor toPmcd_;
};

}  // namespace pmda

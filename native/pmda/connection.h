#pragma once

#include <napi.h>

#include <string>

#include "file_descriptor.h"
#include "pmda/bridge.h"
#include "pmda/pcp.h"

namespace pmda {

// The channel to pmcd: greets it on standard input and output, then serves it from a thread until it hangs up.
class Connection {
 public:
  Connection(std::string name, int domain, std::string logFile, Napi::Function handler);

  Bridge& bridge() { return bridge_; }

 private:
  void takeOverStandardStreams();
  void serve();

  const std::string name_;
  const std::string logFile_;
  Bridge bridge_;
  pmdaInterface dispatch_{};
  FileDescriptor fromPmcd_;
  FileDescriptor toPmcd_;
};

}  // namespace pmda

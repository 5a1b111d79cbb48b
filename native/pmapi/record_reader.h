#pragma once

#include <napi.h>

#include <string>
#include <vector>

#include "pmapi/pcp.h"

namespace pmapi {

// Reads values of any type from the current context, one fetch or one archive record at a time.
class RecordReader {
 public:
  RecordReader(const std::vector<std::string>& names, bool isArchive);

  // The PcpRecord of src/native/pmapi.ts, or undefined at the end of an archive.
  Napi::Value next(Napi::Env env);

  // For each name, PCP's error in describing it, null where the name is unknown, or undefined.
  Napi::Array faults(Napi::Env env) const;

 private:
  struct Metric {
    pmDesc descriptor{};
    int status = PM_ERR_NAME;
  };

  const bool isArchive_;
  std::vector<Metric> metrics_;
  std::vector<pmID> pmids_;
};

}  // namespace pmapi

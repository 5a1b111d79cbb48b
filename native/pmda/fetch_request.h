#pragma once

#include <napi.h>

#include <vector>

#include "pmda/pcp.h"

namespace pmda {

// What a client fetches: metrics, and which of their instances.
struct FetchRequest {
  struct IndomProfile {
    pmInDom indom;
    bool included;
    std::vector<int32_t> exceptions;

    bool operator==(const IndomProfile& other) const;
  };

  FetchRequest(std::vector<pmID> list, const pmProfile* profile);

  bool operator==(const FetchRequest& other) const;
  void encode(Napi::Env env, Napi::Object request) const;

  std::vector<pmID> pmids;
  bool included;
  std::vector<IndomProfile> profiles;
};

}  // namespace pmda

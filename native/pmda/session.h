#pragma once

#include <atomic>
#include <optional>
#include <string>

#include "pmda/bridge.h"
#include "pmda/fetch_result.h"

namespace pmda {

// What libpcp_pmda's callbacks share. They take no argument of ours, so there is one for the process.
struct Session {
  Bridge& bridge;
  // libpcp_pmda borrows these until it has sent them.
  std::optional<FetchResult> result;
  std::string text;
  std::atomic<bool> hasNewNames;
};

extern Session* session;

int onStore(Result* values, pmdaExt*);
int onPmid(const char* name, pmID* pmid, pmdaExt*);
int onNames(pmID pmid, char*** names, pmdaExt*);
int onChildren(const char* name, int traverse, char*** names, int** statuses, pmdaExt*);

}  // namespace pmda

#pragma once

#include <atomic>
#include <optional>
#include <string>

#include "pmda/bridge.h"
#include "pmda/fetch_result.h"
#include "pmda/known_instances.h"
#include "pmda/repeats.h"

namespace pmda {

// State shared by libpcp_pmda's callbacks. It is global because they take no user-data argument.
struct Session {
  Bridge& bridge;
  // libpcp_pmda borrows these until it has sent them.
  std::optional<FetchResult> result;
  std::string text;
  std::atomic<bool> hasNewNames;
  KnownInstances instances;
  Repeats repeats;
};

extern Session* session;

int onFetch(int count, pmID* list, Result** result, pmdaExt* ext);
int onStore(Result* values, pmdaExt*);
int onPmid(const char* name, pmID* pmid, pmdaExt*);
int onNames(pmID pmid, char*** names, pmdaExt*);
int onChildren(const char* name, int traverse, char*** names, int** statuses, pmdaExt*);

}  // namespace pmda

// fetcher ROUNDS NAME HOST...: fetches all metrics below NAME from each host in turn. Prints a line for each fetch:
// the host's index, the time in milliseconds, the number of values, and their sum.
#include <pcp/pmapi.h>

#include <chrono>
#include <cstdio>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

struct Host {
  int context;
  std::vector<pmID> pmids;
};

int checked(int status) {
  if (status < 0) throw std::runtime_error(pmErrStr(status));
  return status;
}

void addName(const char* name, void* names) { static_cast<std::vector<std::string>*>(names)->emplace_back(name); }

Host connectTo(const char* address, const char* root) {
  Host host{checked(pmNewContext(PM_CONTEXT_HOST, address)), {}};
  std::vector<std::string> names;
  checked(pmTraversePMNS_r(root, addName, &names));
  for (const std::string& name : names) {
    const char* text = name.c_str();
    checked(pmLookupName(1, &text, &host.pmids.emplace_back()));
  }
  return host;
}

void fetch(size_t index, Host& host) {
  checked(pmUseContext(host.context));
  pmResult* result;
  const auto start = std::chrono::steady_clock::now();
  checked(pmFetch(static_cast<int>(host.pmids.size()), host.pmids.data(), &result));
  const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
  size_t count = 0;
  double sum = 0;
  pmValueSet** sets = result->vset;
  for (int metric = 0; metric < result->numpmid; metric++) {
    const pmValue* values = sets[metric]->vlist;
    for (int place = 0; place < sets[metric]->numval; place++, count++) {
      pmAtomValue value;
      checked(pmExtractValue(sets[metric]->valfmt, values + place, PM_TYPE_DOUBLE, &value, PM_TYPE_DOUBLE));
      sum += value.d;
    }
  }
  pmFreeResult(result);
  std::printf("%zu %f %zu %.17g\n", index, time.count(), count, sum);
}

}  // namespace

int main(int argc, char** argv) {
  std::vector<Host> hosts;
  for (int index = 3; index < argc; index++) hosts.push_back(connectTo(argv[index], argv[2]));
  for (int round = std::stoi(argv[1]); round > 0; round--) {
    for (size_t index = 0; index < hosts.size(); index++) fetch(index, hosts[index]);
  }
}

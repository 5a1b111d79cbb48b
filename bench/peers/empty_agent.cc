// empty_agent DOMAIN INSTANCES...: an ordinary libpcp_pmda agent that reads nothing.
// Each argument makes a cluster of 13 64-bit counters with that many instances.
#include <pcp/pmapi.h>
//
#include <pcp/pmda.h>

#include <deque>
#include <string>
#include <vector>

namespace {

constexpr unsigned kItems = 13;

int fetchValue(pmdaMetric*, unsigned instance, pmAtomValue* value) {
  value->ull = instance;
  return PMDA_FETCH_STATIC;
}

}  // namespace

int main(int argc, char** argv) {
  std::deque<std::string> names;
  std::deque<std::vector<pmdaInstid>> instances;
  std::vector<pmdaIndom> indoms;
  std::vector<pmdaMetric> metrics;
  for (unsigned cluster = 0; static_cast<int>(cluster) + 2 < argc; cluster++) {
    const int count = std::stoi(argv[cluster + 2]);
    auto& list = instances.emplace_back();
    for (int number = 0; number < count; number++) {
      list.push_back({number, names.emplace_back(std::to_string(number)).data()});
    }
    indoms.push_back({cluster, count, list.data()});
    for (unsigned item = 0; item < kItems; item++) {
      metrics.push_back({nullptr, {PMDA_PMID(cluster, item), PM_TYPE_U64, cluster, PM_SEM_COUNTER, {}}});
    }
  }
  pmdaInterface dispatch{};
  std::string name = "pmdaempty";
  pmdaDaemon(&dispatch, PMDA_INTERFACE_7, name.data(), std::stoi(argv[1]), "empty.log", nullptr);
  pmdaSetFetchCallBack(&dispatch, fetchValue);
  pmdaInit(&dispatch, indoms.data(), static_cast<int>(indoms.size()), metrics.data(), static_cast<int>(metrics.size()));
  pmdaConnect(&dispatch);
  pmdaMain(&dispatch);
}

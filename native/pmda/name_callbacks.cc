#include "js_values.h"
#include "pmda/session.h"

namespace pmda {
namespace {

// libpcp frees a list of names with one call, so the pointers and the text share a block.
char** toNameList(const std::vector<std::string>& names) {
  if (names.empty()) return nullptr;
  size_t bytes = names.size() * sizeof(char*);
  for (const std::string& name : names) bytes += name.size() + 1;
  auto** list = reinterpret_cast<char**>(allocate<char>(bytes).release());
  char* text = reinterpret_cast<char*>(list + names.size());
  for (size_t index = 0; index < names.size(); index++) {
    list[index] = text;
    text += names[index].copy(text, names[index].size()) + 1;
  }
  return list;
}

std::vector<std::string> decodeNames(Napi::Value answer) {
  return fromArray(answer.As<Napi::Object>().Get("names"), toUtf8);
}

}  // namespace

int onPmid(const char* name, pmID* pmid, pmdaExt*) {
  return session->bridge.call(
      "pmid", [name = std::string(name)](Napi::Env, Napi::Object request) { request["name"] = name; },
      [&](Napi::Value answer) { *pmid = toUint32(answer.As<Napi::Object>().Get("pmid")); });
}

int onNames(pmID pmid, char*** names, pmdaExt*) {
  std::vector<std::string> found;
  const int status = session->bridge.call(
      "names", [pmid](Napi::Env, Napi::Object request) { request["pmid"] = pmid; },
      [&](Napi::Value answer) { found = decodeNames(answer); });
  if (status < 0) return status;
  *names = toNameList(found);
  return static_cast<int>(found.size());
}

int onChildren(const char* name, int traverse, char*** names, int** statuses, pmdaExt*) {
  std::vector<std::string> found;
  std::vector<int> nodeStatuses;
  const int status = session->bridge.call(
      "children",
      [name = std::string(name), traverse](Napi::Env, Napi::Object request) {
        request["name"] = name;
        request["traverse"] = traverse != 0;
      },
      [&](Napi::Value answer) {
        found = decodeNames(answer);
        nodeStatuses = fromArray(answer.As<Napi::Object>().Get("leaves"), [](Napi::Value isLeaf) {
          return isLeaf.ToBoolean() ? PMNS_LEAF_STATUS : PMNS_NONLEAF_STATUS;
        });
      });
  if (status < 0) return status;
  nodeStatuses.resize(found.size());
  auto statusList = allocate<int>(nodeStatuses.size());
  std::copy(nodeStatuses.begin(), nodeStatuses.end(), statusList.get());
  *names = toNameList(found);
  *statuses = found.empty() ? nullptr : statusList.release();
  return static_cast<int>(found.size());
}

}  // namespace pmda

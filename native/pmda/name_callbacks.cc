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

std::vector<std::string> namesIn(Napi::Value answer) {
  return fromArray(answer.As<Napi::Object>().Get("names"), toUtf8);
}

}  // namespace

int onPmid(const char* name, pmID* pmid, pmdaExt*) {
  return session->bridge.ask(
      "pmid", [name = std::string(name)](Napi::Env, Napi::Object request) { request["name"] = name; },
      [&](Napi::Value answer) { *pmid = toUint32(answer.As<Napi::Object>().Get("pmid")); });
}

int onNames(pmID pmid, char*** names, pmdaExt*) {
  std::vector<std::string> found;
  const int status = session->bridge.ask(
      "names", [pmid](Napi::Env, Napi::Object request) { request["pmid"] = pmid; },
      [&](Napi::Value answer) { found = namesIn(answer); });
  if (status < 0) return status;
  *names = toNameList(found);
  return static_cast<int>(found.size());
}

int onChildren(const char* name, int traverse, char*** names, int** statuses, pmdaExt*) {
  std::vector<std::string> found;
  std::vector<int> kinds;
  const int status = session->bridge.ask(
      "children",
      [name = std::string(name), traverse](Napi::Env, Napi::Object request) {
        request["name"] = name;
        request["traverse"] = traverse != 0;
      },
      [&](Napi::Value answer) {
        found = namesIn(answer);
        kinds = fromArray(answer.As<Napi::Object>().Get("leaves"), [](Napi::Value isLeaf) {
          return isLeaf.ToBoolean() ? PMNS_LEAF_STATUS : PMNS_NONLEAF_STATUS;
        });
      });
  if (status < 0) return status;
  kinds.resize(found.size());
  auto kindList = allocate<int>(kinds.size());
  std::copy(kinds.begin(), kinds.end(), kindList.get());
  *names = toNameList(found);
  *statuses = found.empty() ? nullptr : kindList.release();
  return static_cast<int>(found.size());
}

}  // namespace pmda

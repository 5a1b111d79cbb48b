#include "pmda/session.h"

namespace pmda {
namespace {

// Leaves the values in the session's result.
int askEventLoop(const FetchRequest& request) {
  return session->bridge.call(
      "fetch", [request](Napi::Env env, Napi::Object into) { request.encode(env, into); },
      [&](Napi::Value answer) {
        const bool isRepeatable = !answer.IsArray();
        const Napi::Value columns = isRepeatable ? answer.As<Napi::Object>().Get("columns") : answer;
        session->result.emplace(request.pmids, columns.As<Napi::Array>());
        if (isRepeatable) session->repeats.add(request, answer.As<Napi::Object>());
      });
}

}  // namespace

int onFetch(int count, pmID* list, Result** result, pmdaExt* ext) {
  FetchRequest request({list, list + count}, ext->e_prof);
  Repeat* const repeat = session->repeats.updated(request);
  if (repeat) request.pmids = repeat->others();
  const bool needsEventLoop = !repeat || !request.pmids.empty();
  if (const int status = needsEventLoop ? askEventLoop(request) : 0) return status;
  Result* answered = needsEventLoop ? session->result->get() : nullptr;
  *result = repeat ? repeat->resultWith(answered) : answered;
  setNewNamesFlag(**result, session->hasNewNames.exchange(false));
  return 0;
}

}  // namespace pmda

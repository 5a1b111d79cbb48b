#include "pmda/fetch_request.h"

#include "js_values.h"

namespace pmda {
namespace {

Napi::Value toProfileEntry(Napi::Env env, const FetchRequest::IndomProfile& profile) {
  auto entry = Napi::Object::New(env);
  entry["indom"] = profile.indom;
  entry["included"] = profile.included;
  entry["exceptions"] = toTypedArray(env, profile.exceptions);
  return entry;
}

}  // namespace

bool FetchRequest::IndomProfile::operator==(const IndomProfile& other) const {
  return indom == other.indom && included == other.included && exceptions == other.exceptions;
}

FetchRequest::FetchRequest(std::vector<pmID> list, const pmProfile* profile)
    : pmids(std::move(list)), included(profile == nullptr || profile->state == PM_PROFILE_INCLUDE) {
  for (int index = 0; profile != nullptr && index < profile->profile_len; index++) {
    const pmInDomProfile& entry = profile->profile[index];
    profiles.push_back({entry.indom, entry.state == PM_PROFILE_INCLUDE,
                        std::vector<int32_t>(entry.instances, entry.instances + entry.instances_len)});
  }
}

bool FetchRequest::operator==(const FetchRequest& other) const {
  return pmids == other.pmids && included == other.included && profiles == other.profiles;
}

void FetchRequest::encode(Napi::Env env, Napi::Object request) const {
  request["pmids"] = toTypedArray(env, pmids);
  request["included"] = included;
  request["profiles"] = toArray(env, profiles, toProfileEntry);
}

}  // namespace pmda

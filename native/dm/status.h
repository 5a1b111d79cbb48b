#pragma once

#include <napi.h>

#include <string>

namespace dm {

// What libdevmapper's parser for this type of target makes of a status, or undefined if it refuses.
Napi::Value parseStatus(Napi::Env env, const std::string& type, const std::string& status);

}  // namespace dm

#pragma once

#include <napi.h>

#include <string>

// The system calls that talking to multipathd needs and Node lacks. Neither blocks.
namespace dm {

// Whether some process holds a write lock on the file. It takes no lock itself.
bool isWriteLocked(const std::string& path);

// Returns {fd, uid}: a non-blocking socket, and the user who listens at its other end.
// Node 20 pads an abstract name with NULs, which makes it another name, and no Node tells who the peer is.
Napi::Value connectAbstract(Napi::Env env, const std::string& name);

}  // namespace dm

#pragma once

#include <pcp/pmapi.h>

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <stdexcept>

namespace pmapi {

// PCP 7 kept most of its names with HighRes in them, but not these.
#if PMAPI_VERSION >= 4
using ArchiveLabel = pmLogLabel;
constexpr auto freeResult = pmFreeResult;
#else
using ArchiveLabel = pmHighResLogLabel;
constexpr auto freeResult = pmFreeHighResResult;
#endif

// Times are microseconds since the epoch, which a JavaScript number holds exactly.
using Micros = int64_t;

inline Micros toMicros(const timespec& time) { return Micros{time.tv_sec} * 1000000 + time.tv_nsec / 1000; }
inline timespec toTimespec(Micros time) { return {time / 1000000, time % 1000000 * 1000}; }

// Throws PCP's message for a negative status.
inline int check(int status) {
  char message[PM_MAXERRMSGLEN];
  if (status < 0) throw std::runtime_error(pmErrStr_r(status, message, sizeof message));
  return status;
}

// Memory that libpcp took from malloc().
template <typename Value>
std::unique_ptr<Value, void (*)(void*)> owned(Value* memory) {
  return {memory, std::free};
}

}  // namespace pmapi

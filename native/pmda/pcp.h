#pragma once

// pmda.h needs pmapi.h before it.
#include <pcp/pmapi.h>
//
#include <pcp/pmda.h>

#include <cstdlib>
#include <memory>
#include <new>

namespace pmda {

// PCP 7 changed pmResult, and kept the old structure for agents under a new name.
#ifdef pmdaResult
using Result = pmdaResult;
#else
using Result = pmResult;
#endif

struct Free {
  void operator()(void* memory) const { std::free(memory); }
};

// Memory that libpcp will pass to free().
template <typename Value>
using Malloced = std::unique_ptr<Value, Free>;

template <typename Value>
Malloced<Value> allocate(size_t count) {
  Malloced<Value> memory(static_cast<Value*>(std::calloc(count > 0 ? count : 1, sizeof(Value))));
  if (!memory) throw std::bad_alloc();
  return memory;
}

}  // namespace pmda

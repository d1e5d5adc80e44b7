#include "allocation.h"

#include <unistd.h>

#include <new>

#include "base/reserve.h"

namespace {

constexpr useconds_t kRetryMicroseconds = 10000;

thread_local bool may_throw;

struct OutOfMemory : std::bad_alloc {
  const char *what() const noexcept override { return "out of memory"; }
};

}  // namespace

void weir::LetAllocationsThrow() {
  may_throw = true;
}

// The C++ library is linked in and hidden, so these serve it and the addon, and nobody else.
void *operator new(std::size_t size) {
  for (;; usleep(kRetryMicroseconds)) {
    if (void *block = reserve_alloc(size)) return block;
    if (may_throw) throw OutOfMemory();
  }
}

void operator delete(void *block) noexcept {
  reserve_free(block);
}

void operator delete(void *block, std::size_t /*size*/) noexcept {
  reserve_free(block);
}

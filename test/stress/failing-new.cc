// Linked into the addon of a test build only. The addon's own allocations must not come here, since
// they would miss the reserve: making these fail with the rest shows any that does.
#include <cstdlib>
#include <new>

extern "C" void *fallible_malloc(size_t size);

void *operator new(size_t size) {
  if (void *block = fallible_malloc(size)) return block;
  throw std::bad_alloc();
}

void operator delete(void *block) noexcept {
  std::free(block);
}

void operator delete(void *block, size_t /*size*/) noexcept {
  std::free(block);
}

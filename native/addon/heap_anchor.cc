#include "heap_anchor.h"

#include <cstdint>
#include <cstdlib>
#include <utility>

namespace weir {
namespace {

// A block that is further away is in another mapping, and anchors nothing.
constexpr uintptr_t kReach = uintptr_t{256} << 20;

thread_local size_t anchor_count;
thread_local void *block;

bool IsAbove(const void *upper, const void *lower) {
  return reinterpret_cast<uintptr_t>(upper) - reinterpret_cast<uintptr_t>(lower) < kReach;
}

}  // namespace

HeapAnchor::HeapAnchor() {
  anchor_count++;
}

HeapAnchor::~HeapAnchor() {
  if (--anchor_count == 0) std::free(std::exchange(block, nullptr));
}

void HeapAnchor::KeepAbove(const void *picture, size_t size) {
  if (IsAbove(block, picture)) return;
  // If the heap has just grown for the picture, it grows for a block of the same size too.
  void *spare = std::malloc(size);
  if (IsAbove(spare, picture)) std::swap(spare, block);
  std::free(spare);
}

}  // namespace weir

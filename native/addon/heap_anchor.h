#pragma once

#include <cstddef>

namespace weir {

// Lets the memory of dead pictures be used again for new ones.
//
// Each picture is a Buffer of V8's own, so that it can be kept or transferred like any other, which
// an external Buffer from a pool cannot. V8 frees dead Buffers some 32 MiB at a time. That would
// empty the top of the heap, which malloc would give back to the kernel, and every page of the next
// pictures would then fault. One untouched block above them prevents that.
//
// The anchors of a thread share that block, and the last of them frees it.
class HeapAnchor {
 public:
  HeapAnchor();
  HeapAnchor(const HeapAnchor &) = delete;
  HeapAnchor &operator=(const HeapAnchor &) = delete;
  ~HeapAnchor();

  // Call it right after the picture has been allocated.
  void KeepAbove(const void *picture, size_t size);
};

}  // namespace weir

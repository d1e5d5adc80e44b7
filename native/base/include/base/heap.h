// A pairing heap whose nodes are embedded in its members, so joining one cannot fail. A zeroed heap
// is empty, and a zeroed node is in none.
#ifndef WEIR_BASE_HEAP_H
#define WEIR_BASE_HEAP_H

#include "base/types.h"

typedef struct heap_node {
  int64_t key;
  uint64_t serial;
  struct heap *heap;  // NULL while in none
  struct heap_node *child, *sibling, *previous;
} heap_node;

typedef struct heap {
  heap_node *top;  // has the lowest key, and of those it was pushed first
  uint64_t pushes;
} heap;

// Moves the node if it is in a heap already.
void heap_push(heap *h, heap_node *node, int64_t key);
// The node keeps its key.
void heap_remove(heap_node *node);

// The top, if its key is at most `key`.
static inline heap_node *heap_top_within(const heap *h, int64_t key) {
  return h->top && h->top->key <= key ? h->top : NULL;
}

#endif

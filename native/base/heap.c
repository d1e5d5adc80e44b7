#include "base/heap.h"

static heap_node *meld(heap_node *a, heap_node *b) {
  if (!a || !b) return a ? a : b;
  bool b_is_first = b->key < a->key || (b->key == a->key && b->serial < a->serial);
  heap_node *parent = b_is_first ? b : a;
  heap_node *child = parent == a ? b : a;
  child->previous = parent;
  child->sibling = parent->child;
  if (parent->child) parent->child->previous = child;
  parent->child = child;
  return parent;
}

static heap_node *take_first(heap_node **siblings) {
  heap_node *first = *siblings;
  if (!first) return NULL;
  *siblings = first->sibling;
  first->sibling = first->previous = NULL;
  return first;
}

// In pairs from the left, then into one from the right: the two passes keep the heap shallow.
static heap_node *meld_siblings(heap_node *siblings) {
  heap_node *pairs = NULL;
  while (siblings) {
    heap_node *first = take_first(&siblings);
    heap_node *pair = meld(first, take_first(&siblings));
    pair->sibling = pairs;
    pairs = pair;
  }
  heap_node *root = NULL;
  while (pairs) root = meld(root, take_first(&pairs));
  return root;
}

void heap_remove(heap_node *node) {
  heap *h = node->heap;
  if (!h) return;
  if (node == h->top) {
    h->top = NULL;
  } else {
    heap_node *previous = node->previous;
    *(previous->child == node ? &previous->child : &previous->sibling) = node->sibling;
    if (node->sibling) node->sibling->previous = previous;
  }
  h->top = meld(h->top, meld_siblings(node->child));
  *node = (heap_node){.key = node->key};
}

void heap_push(heap *h, heap_node *node, int64_t key) {
  heap_remove(node);
  node->key = key;
  node->serial = h->pushes++;
  node->heap = h;
  h->top = meld(h->top, node);
}

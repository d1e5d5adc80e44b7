// All of our own allocations, counted for weir_usage_get.
#ifndef WEIR_BASE_MEMORY_H
#define WEIR_BASE_MEMORY_H

#include "base/types.h"

// Zeroed.
void *memory_alloc(size_t size);
// The same, and falls back on base/reserve.h.
void *memory_alloc_reserved(size_t size);
void *memory_copy(weir_bytes bytes);
char *memory_copy_text(const char *text);
void memory_free(void *pointer);

// For what is not allocated here but counts all the same.
void memory_count_frame(int change, size_t bytes);
void memory_count_connection(int change);

weir_usage memory_usage(void);

#endif

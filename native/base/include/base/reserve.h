// Memory that is set aside for when the system has none: for the small records that carry news of a
// failure, or that have nobody to report their own to. Any thread may use it.
#ifndef WEIR_BASE_RESERVE_H
#define WEIR_BASE_RESERVE_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

// Asks the system first. Returns NULL only if the reserve is used up too.
void *reserve_alloc(size_t size);
// Also takes what malloc gave, and NULL.
void reserve_free(void *pointer);

#ifdef __cplusplus
}
#endif
#endif

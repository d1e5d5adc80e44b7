// 4 MiB to fall back on when malloc fails. It is for commands and events, so that the failure can
// be reported, and for small objects whose callers cannot report one. Any thread may use it.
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

#ifndef WEIR_BASE_RANDOM_H
#define WEIR_BASE_RANDOM_H

#include "base/types.h"

// From OpenSSL's generator.
void random_fill(void *out, size_t size);
uint32_t random_u32(void);
// Between `low` and `high`, to keep timers from falling into step.
weir_time random_time(weir_time low, weir_time high);

#endif

// The plain values that every layer passes around.
#ifndef WEIR_BASE_TYPES_H
#define WEIR_BASE_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Monotonic microseconds. As a point in time, 0 means "not yet".
typedef int64_t weir_time;
#define WEIR_MS ((weir_time)1000)
#define WEIR_SECOND ((weir_time)1000000)
#define WEIR_NEVER INT64_MAX

typedef struct weir_bytes {
  const uint8_t *data;
  size_t size;
} weir_bytes;

// Has no padding, and unused bytes are zero, so that it can be compared and hashed as memory.
typedef struct weir_address {
  uint8_t ip[16];
  uint16_t port;
  uint16_t family;  // 4 or 6, or 0 for no address
} weir_address;

typedef struct weir_usage {
  size_t connections, frames, bytes;
} weir_usage;

#endif

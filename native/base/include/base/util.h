#ifndef WEIR_BASE_UTIL_H
#define WEIR_BASE_UTIL_H

#include <math.h>
#include <string.h>

#include "base/types.h"

// The struct that embeds `pointer` as its `member`.
#define OWNER(pointer, type, member) ((type *)(void *)((char *)(pointer)-offsetof(type, member)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

// Unlike the system's, these exist everywhere. They too evaluate an argument twice.
#define MIN_OF(a, b) ((a) < (b) ? (a) : (b))
#define MAX_OF(a, b) ((a) > (b) ? (a) : (b))
#define CLAMP(value, low, high) MIN_OF(MAX_OF(value, low), high)

static inline weir_bytes bytes_of(const void *data, size_t size) {
  return (weir_bytes){data, size};
}

static inline weir_bytes bytes_of_text(const char *text) {
  return bytes_of(text, strlen(text));
}

static inline bool bytes_equal(weir_bytes a, weir_bytes b) {
  return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

static inline size_t padded_to_4(size_t size) {
  return (size + 3) & ~(size_t)3;
}

static inline double seconds_of(weir_time time) {
  return (double)time / WEIR_SECOND;
}

// What is left of a sum that fades exponentially, with `memory` as its time constant.
static inline double fading(weir_time elapsed, weir_time memory) {
  return exp(-(double)elapsed / (double)memory);
}

static inline bool address_equal(const weir_address *a, const weir_address *b) {
  return memcmp(a, b, sizeof *a) == 0;
}

static inline bool address_same_ip(const weir_address *a, const weir_address *b) {
  return a->family == b->family && memcmp(a->ip, b->ip, sizeof a->ip) == 0;
}

// The number nearest to `near` whose low `bits` are `value`. Counters that wrap on the wire are
// unwrapped with this as they come in, so that nothing inside has to think of wrapping.
static inline int64_t unwrap(int64_t near, uint32_t value, unsigned bits) {
  uint64_t range = (uint64_t)1 << bits;
  uint64_t ahead = (value - (uint64_t)near) & (range - 1);
  return near + (int64_t)ahead - (ahead >= range / 2 ? (int64_t)range : 0);
}

// Both round to the nearest, and hold for centuries.
static inline int64_t ticks_of(weir_time time, uint32_t rate) {
  int64_t part = time % WEIR_SECOND * rate + (time < 0 ? -WEIR_SECOND : WEIR_SECOND) / 2;
  return time / WEIR_SECOND * rate + part / WEIR_SECOND;
}

static inline weir_time time_of_ticks(int64_t ticks, uint32_t rate) {
  int64_t part = ticks % rate * WEIR_SECOND + (ticks < 0 ? -(int64_t)rate : rate) / 2;
  return ticks / rate * WEIR_SECOND + part / rate;
}

#endif

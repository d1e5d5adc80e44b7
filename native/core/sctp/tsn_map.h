// The TSNs that have arrived: all up to the cumulative one, and runs beyond it (RFC 9260 §6.2).
#ifndef WEIR_SCTP_TSN_MAP_H
#define WEIR_SCTP_TSN_MAP_H

#include "weir_types.h"

enum {
  MAX_TSN_RUNS = 256,  // so that one SACK can report them all
  // Half the range of a stream sequence number, so that no two messages in the window share one.
  MAX_TSNS_AHEAD = 32767,
};

typedef struct tsn_run {
  int64_t first, last;
} tsn_run;

typedef struct tsn_map {
  int64_t cumulative;
  tsn_run *runs;  // in order, with a gap before each; allocated only while there are any
  size_t run_count;
} tsn_map;

void tsn_map_release(tsn_map *map);
bool tsn_map_has(const tsn_map *map, int64_t tsn);
// For one that it does not have. False past its bounds or without memory.
bool tsn_map_reserve(tsn_map *map, int64_t tsn);
// After that.
void tsn_map_add(tsn_map *map, int64_t tsn);
// Counts every TSN up to this as arrived.
void tsn_map_skip_to(tsn_map *map, int64_t tsn);

static inline int64_t tsn_map_highest(const tsn_map *map) {
  return map->run_count > 0 ? map->runs[map->run_count - 1].last : map->cumulative;
}

#endif

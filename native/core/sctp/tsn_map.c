#include "sctp/tsn_map.h"

#include "base/memory.h"
#include "base/util.h"

void tsn_map_release(tsn_map *map) {
  memory_free(map->runs);
  map->runs = NULL;
  map->run_count = 0;
}

// The index of the first run that ends at `tsn` or later, or the count.
static size_t search(const tsn_map *map, int64_t tsn) {
  size_t low = 0;
  for (size_t high = map->run_count; low < high;) {
    size_t middle = (low + high) / 2;
    if (map->runs[middle].last < tsn) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

static void remove_runs(tsn_map *map, size_t at, size_t count) {
  if (count == 0) return;
  map->run_count -= count;
  memmove(map->runs + at, map->runs + at + count, (map->run_count - at) * sizeof *map->runs);
  if (map->run_count == 0) tsn_map_release(map);
}

static void insert_run(tsn_map *map, size_t at, int64_t tsn) {
  memmove(map->runs + at + 1, map->runs + at, (map->run_count++ - at) * sizeof *map->runs);
  map->runs[at] = (tsn_run){tsn, tsn};
}

bool tsn_map_has(const tsn_map *map, int64_t tsn) {
  if (tsn <= map->cumulative) return true;
  size_t at = search(map, tsn);
  return at < map->run_count && map->runs[at].first <= tsn;
}

bool tsn_map_reserve(tsn_map *map, int64_t tsn) {
  if (tsn == map->cumulative + 1) return true;
  if (tsn > map->cumulative + MAX_TSNS_AHEAD) return false;
  if (!map->runs) map->runs = memory_alloc(MAX_TSN_RUNS * sizeof *map->runs);
  return map->runs &&
         (map->run_count < MAX_TSN_RUNS || tsn_map_has(map, tsn - 1) || tsn_map_has(map, tsn + 1));
}

void tsn_map_add(tsn_map *map, int64_t tsn) {
  if (tsn == map->cumulative + 1) {
    tsn_map_skip_to(map, tsn);
    return;
  }
  size_t at = search(map, tsn);
  bool extends_before = at > 0 && map->runs[at - 1].last == tsn - 1;
  bool extends_after = at < map->run_count && map->runs[at].first == tsn + 1;
  if (extends_before && extends_after) {
    map->runs[at - 1].last = map->runs[at].last;
    remove_runs(map, at, 1);
  } else if (extends_before) {
    map->runs[at - 1].last = tsn;
  } else if (extends_after) {
    map->runs[at].first = tsn;
  } else {
    insert_run(map, at, tsn);
  }
}

void tsn_map_skip_to(tsn_map *map, int64_t tsn) {
  map->cumulative = MAX_OF(map->cumulative, tsn);
  size_t reached = 0;
  for (; reached < map->run_count && map->runs[reached].first <= map->cumulative + 1; reached++) {
    map->cumulative = MAX_OF(map->cumulative, map->runs[reached].last);
  }
  remove_runs(map, 0, reached);
}

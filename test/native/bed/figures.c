#include "bed/figures.h"

#include <stdio.h>

#include "support/test.h"

typedef struct figure {
  const char *name;
  double lowest, highest, sum;
  unsigned count, misses;
} figure;

static figure figures[16];
static size_t figure_count;
static const char *run;

void figures_begin_run(const char *description) {
  run = description;
}

static figure *figure_named(const char *name) {
  for (size_t i = 0; i < figure_count; i++) {
    if (strcmp(figures[i].name, name) == 0) return &figures[i];
  }
  CHECK(figure_count < COUNT_OF(figures));
  figures[figure_count] = (figure){.name = name, .lowest = INFINITY, .highest = -INFINITY};
  return &figures[figure_count++];
}

void expect_between(const char *name, double value, double low, double high) {
  figure *found = figure_named(name);
  found->lowest = fmin(found->lowest, value);
  found->highest = fmax(found->highest, value);
  found->sum += value;
  found->count++;
  if (value >= low && value <= high) return;
  found->misses++;
  printf("  miss: %s is %.3g, not from %g to %g, on %s\n", name, value, low, high, run);
}

void figures_conclude(void) {
  unsigned misses = 0;
  for (size_t i = 0; i < figure_count; i++) {
    const figure *each = &figures[i];
    printf("     %s: %.3g to %.3g, mean %.3g, %u of %u out of bounds\n", each->name, each->lowest,
           each->highest, each->sum / each->count, each->misses, each->count);
    misses += each->misses;
  }
  (void)fflush(stdout);
  CHECK(figure_count > 0);
  CHECK_EQUAL(misses, 0);
  figure_count = 0;
}

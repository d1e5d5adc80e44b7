// Collects what a case measures over all its runs, so that one run tells all that is out of bounds.
#ifndef TEST_BED_FIGURES_H
#define TEST_BED_FIGURES_H

#include <math.h>

// Names the run that the next figures are of. The text must last.
void figures_begin_run(const char *description);
void expect_between(const char *name, double value, double low, double high);
// Prints each figure's range, and fails the test if any was out of bounds.
void figures_conclude(void);

static inline void expect_at_least(const char *name, double value, double low) {
  expect_between(name, value, low, INFINITY);
}

static inline void expect_at_most(const char *name, double value, double high) {
  expect_between(name, value, -INFINITY, high);
}

#endif

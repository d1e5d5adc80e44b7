#include "support/test.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/random.h"

static uint64_t random_state, core_random_state;
static int last_draw_bytes;

void test_fail(const char *file, int line, const char *text) {
  (void)fprintf(stderr, "%s:%d: not true: %s\n", file, line, text);
  abort();
}

void test_check_between(const char *file, int line, const char *text, double value, double low,
                        double high) {
  if (value >= low && value <= high) return;
  (void)fprintf(stderr, "%s:%d: %s is %.10g, not from %.10g to %.10g\n", file, line, text, value,
                low, high);
  abort();
}

void test_check_equal(const char *file, int line, const char *text, double value, double expected) {
  test_check_between(file, line, text, value, expected, expected);
}

// SplitMix64
static uint64_t next_random(uint64_t *state) {
  uint64_t mixed = *state += 0x9e3779b97f4a7c15U;
  mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9U;
  mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111ebU;
  return mixed ^ mixed >> 31;
}

void test_seed(uint64_t seed) {
  random_state = seed;
  core_random_state = ~seed;
}

void test_reseed(uint64_t seed) {
  // The core draws many bytes at once. One such draw shows how many, and is then used up.
  uint8_t byte = 0;
  for (last_draw_bytes = 0; last_draw_bytes == 0;) random_fill(&byte, 1);
  while (--last_draw_bytes > 0) random_fill(&byte, 1);
  test_seed(seed);
}

uint32_t test_random(uint32_t below) {
  CHECK(below > 0);
  return (uint32_t)(next_random(&random_state) % below);
}

// The linker's --wrap sends the core's randomness here. It times reports and checks, and so decides
// which packet meets which of a link's draws.
// NOLINTBEGIN(bugprone-reserved-identifier)
int __wrap_RAND_bytes(unsigned char *out, int size);

int __wrap_RAND_bytes(unsigned char *out, int size) {
  for (int i = 0; i < size; i++) out[i] = (unsigned char)next_random(&core_random_state);
  last_draw_bytes = size;
  return 1;
}
// NOLINTEND(bugprone-reserved-identifier)

bool test_chance(double probability) {
  return test_random(1000000) < probability * 1000000;
}

void test_random_fill(uint8_t *out, size_t size) {
  for (size_t i = 0; i < size; i++) out[i] = (uint8_t)test_random(256);
}

weir_bytes from_hex(const char *hex) {
  static uint8_t buffer[16384];
  static size_t used;
  size_t start = used;
  while (*(hex += strspn(hex, " "))) {
    CHECK(used < sizeof buffer && hex[1]);
    buffer[used++] = (uint8_t)strtoul((char[]){hex[0], hex[1], 0}, NULL, 16);
    hex += 2;
  }
  return bytes_of(buffer + start, used - start);
}

uint8_t *exact_copy(weir_bytes bytes) {
  uint8_t *volatile copy = malloc(MAX_OF(bytes.size, 1));
  CHECK(copy);
  if (bytes.size > 0) memcpy(copy, bytes.data, bytes.size);
  return copy;
}

uint8_t *mutated(weir_bytes original, size_t *size) {
  *size = test_chance(0.2) ? 1 + test_random((uint32_t)original.size) : original.size;
  uint8_t *copy = exact_copy(bytes_of(original.data, *size));
  for (uint32_t changes = 1 + test_random(4); changes > 0; changes--) {
    // Headers, where the lengths are, get most of them.
    size_t at = test_random((uint32_t)(test_chance(0.6) ? MIN_OF(*size, 24) : *size));
    copy[at] = (uint8_t)(test_chance(0.5) ? test_random(256) : copy[at] ^ 1U << test_random(8));
  }
  return copy;
}

void test_touch(weir_bytes bytes) {
  free(exact_copy(bytes));
}

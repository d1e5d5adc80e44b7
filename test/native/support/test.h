// Each test runs in a process of its own, and fails if it leaves any of our memory behind.
#ifndef TEST_SUPPORT_TEST_H
#define TEST_SUPPORT_TEST_H

#include "base/cursor.h"

#define TEST(name)                                                 \
  static void name(void);                                          \
  __attribute__((constructor)) static void register_##name(void) { \
    test_register(__FILE__, #name, name);                          \
  }                                                                \
  static void name(void)

#define CHECK(condition) ((condition) ? (void)0 : test_fail(__FILE__, __LINE__, #condition))
#define CHECK_BETWEEN(value, low, high) \
  test_check_between(__FILE__, __LINE__, #value, (double)(value), (double)(low), (double)(high))
#define CHECK_EQUAL(value, expected) \
  test_check_equal(__FILE__, __LINE__, #value, (double)(value), (double)(expected))

void test_register(const char *file, const char *name, void (*run)(void));
_Noreturn void test_fail(const char *file, int line, const char *text);
void test_check_between(const char *file, int line, const char *text, double value, double low,
                        double high);
void test_check_equal(const char *file, int line, const char *text, double value, double expected);

// Seeded the same for every test, or by WEIR_TEST_SEED.
void test_seed(uint64_t seed);
// Also uses up the random bytes that the core holds, so that nothing before has any effect.
void test_reseed(uint64_t seed);
uint32_t test_random(uint32_t below);
bool test_chance(double probability);
void test_random_fill(uint8_t *out, size_t size);

// Ignores spaces. The bytes last until the test ends.
weir_bytes from_hex(const char *hex);
// In a block of its exact size, for ASan to guard. To be freed.
uint8_t *exact_copy(weir_bytes bytes);
// The same, with a few random changes.
uint8_t *mutated(weir_bytes original, size_t *size);
// Reads every byte, so that ASan sees whether they may be read.
void test_touch(weir_bytes bytes);

#endif

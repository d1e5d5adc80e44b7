// Seeded randomness and test data, for tests in C.
#ifndef TEST_SUPPORT_TEST_H
#define TEST_SUPPORT_TEST_H

#include "base/cursor.h"
#include "support/check.h"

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

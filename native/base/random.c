#include "base/random.h"

#include <openssl/rand.h>
#include <stdlib.h>

// A call to OpenSSL costs about a microsecond, however little it returns.
static _Thread_local uint8_t spare[256];
static _Thread_local size_t spare_left;

void random_fill(void *out, size_t size) {
  for (uint8_t *at = out; size > 0; size--) {
    if (spare_left == 0) {
      // Making a certificate has seeded the generator. Without one nothing is safe to send.
      if (RAND_bytes(spare, sizeof spare) != 1) abort();
      spare_left = sizeof spare;
    }
    *at++ = spare[--spare_left];
  }
}

uint32_t random_u32(void) {
  uint32_t value = 0;
  random_fill(&value, sizeof value);
  return value;
}

weir_time random_time(weir_time low, weir_time high) {
  return low + random_u32() % (high - low + 1);
}

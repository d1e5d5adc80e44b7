// Usage: weir_fuzz                            lists the targets
//        weir_fuzz TARGET CORPUS [OPTION...]  adds the seeds to the folder CORPUS, and fuzzes
//        weir_fuzz TARGET FILE                runs one input
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "fuzz/fuzz.h"

enum { MAX_STEPS = 128 };

static const uint8_t marker[] = {0xde, 0xad, 0xf0, 0x0d};
static const fuzz_target *const targets[] = {&stun_target, &rtp_target,     &payload_target,
                                             &sctp_target, &channel_target, &connection_target};
static const fuzz_target *target;
static const char *corpus;
static FILE *seed;

void seed_step(unsigned action, unsigned argument, weir_bytes bytes) {
  static unsigned count;
  if (!seed) {
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/seed-%u", corpus, count++);
    seed = fopen(path, "wb");
    CHECK(seed);
  }
  CHECK(fputc((int)action, seed) != EOF && fputc((int)argument, seed) != EOF);
  CHECK(bytes.size == 0 || fwrite(bytes.data, bytes.size, 1, seed) == 1);
  CHECK(fwrite(marker, sizeof marker, 1, seed) == 1);
}

void seed_end(void) {
  CHECK(fclose(seed) == 0);
  seed = NULL;
}

// One certificate serves every peer of every input, by the linker's --wrap.
// NOLINTBEGIN(bugprone-reserved-identifier)
weir_certificate *__real_weir_certificate_create(int64_t lifetime_ms, unsigned rsa_bits);
weir_certificate *__wrap_weir_certificate_create(int64_t lifetime_ms, unsigned rsa_bits);

weir_certificate *__wrap_weir_certificate_create(int64_t lifetime_ms, unsigned rsa_bits) {
  static weir_certificate *only;
  if (!only) only = __real_weir_certificate_create(lifetime_ms, rsa_bits);
  return weir_certificate_ref(only);
}
// NOLINTEND(bugprone-reserved-identifier)

int LLVMFuzzerInitialize(int *count, char ***arguments);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerInitialize(int *count, char ***arguments) {
  char **words = *arguments;
  for (size_t i = 0; i < COUNT_OF(targets); i++) {
    if (*count == 1) puts(targets[i]->name);
    if (*count > 2 && strcmp(words[1], targets[i]->name) == 0) target = targets[i];
  }
  if (*count == 1) exit(0);
  if (!target) {
    (void)fputs("usage: weir_fuzz [TARGET CORPUS [OPTION...]]\n", stderr);
    exit(2);
  }
  words[1] = words[0];
  ++*arguments, --*count;
  struct stat status;
  corpus = words[2];
  if (stat(corpus, &status) == 0 && S_ISDIR(status.st_mode)) target->write_seeds();
  return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  test_seed(1);
  weir_certificate_unref(weir_certificate_create(1000000, 0));
  size_t kept = weir_usage_get().bytes;
  target->start();
  reader script = reader_of(bytes_of(data, size));
  for (int steps = 0; script.left > 0 && steps < MAX_STEPS; steps++) {
    const uint8_t *end = memmem(script.at, script.left, marker, sizeof marker);
    reader in = reader_of(read_bytes(&script, end ? (size_t)(end - script.at) : script.left));
    read_bytes(&script, sizeof marker);
    fuzz_step step;
    step.action = read_u8(&in);
    step.argument = read_u8(&in);
    step.size = in.left;
    step.data = exact_copy(read_rest(&in));
    target->step(&step);
    free(step.data);
  }
  target->finish();
  weir_usage left = weir_usage_get();
  CHECK(left.connections == 0 && left.frames == 0 && left.bytes == kept);
  return 0;
}

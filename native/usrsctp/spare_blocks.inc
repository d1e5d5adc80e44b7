// Compiled into usrsctp by scripts/mend-usrsctp.sh. It makes and frees about ten blocks for each
// packet, in bursts too long for malloc's own cache, so those that it frees are kept for the next.
// There is no lock, since native/core/sctp/stack.c lets in one thread at a time.

enum {
  WEIR_STEP_BYTES = 16,
  WEIR_LARGEST_BYTES = MCLBYTES,
  WEIR_SPARE_BYTES_OF_A_SIZE = 512 * 1024
};

static struct weir_spares {
  void *first;  // each holds the next
  size_t bytes;
} weir_spares[WEIR_LARGEST_BYTES / WEIR_STEP_BYTES + 1];

static size_t weir_steps_of(size_t size) {
  return (size + WEIR_STEP_BYTES - 1) / WEIR_STEP_BYTES;
}

void *weir_take_block(size_t size) {
  if (size > WEIR_LARGEST_BYTES) return malloc(size);
  size_t steps = weir_steps_of(size);
  struct weir_spares *spares = &weir_spares[steps];
  void **block = spares->first;
  if (!block) return malloc(steps * WEIR_STEP_BYTES);
  spares->first = *block;
  __builtin_prefetch(spares->first, 1);  // a long list has left the cache
  spares->bytes -= steps * WEIR_STEP_BYTES;
  return block;
}

void weir_keep_block(size_t size, void *block) {
  size_t steps = weir_steps_of(size);
  if (!block || size > WEIR_LARGEST_BYTES ||
      weir_spares[steps].bytes >= WEIR_SPARE_BYTES_OF_A_SIZE) {
    free(block);
    return;
  }
  *(void **)block = weir_spares[steps].first;
  weir_spares[steps].first = block;
  weir_spares[steps].bytes += steps * WEIR_STEP_BYTES;
}

#include "dtls/stash.h"

#include "base/memory.h"
#include "base/util.h"

void stash_add(stash *self, weir_bytes packet) {
  if (self->count == MAX_STASHED_PACKETS || packet.size > MAX_STASHED_PACKET_BYTES) return;
  const uint8_t *copy = memory_copy(packet);
  if (copy) self->packets[self->count++] = bytes_of(copy, packet.size);
}

void stash_clear(stash *self) {
  while (self->count > 0) memory_free((void *)self->packets[--self->count].data);
}

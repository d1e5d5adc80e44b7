// Copies of a few handshake packets. One that it has no room for is as good as lost on the way.
#ifndef WEIR_DTLS_STASH_H
#define WEIR_DTLS_STASH_H

#include "weir_types.h"

enum { MAX_STASHED_PACKETS = 8, MAX_STASHED_PACKET_BYTES = 4096 };

typedef struct stash {
  weir_bytes packets[MAX_STASHED_PACKETS];
  size_t count;
} stash;

void stash_add(stash *self, weir_bytes packet);
void stash_clear(stash *self);

#endif

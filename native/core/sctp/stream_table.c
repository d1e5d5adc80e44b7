#include "sctp/stream_table.h"

#include "sctp/chunk.h"

enum { STEP = 16 };

#ifdef WEIR_MENDED_USRSCTP
// In native/usrsctp/resize_streams.inc.
int weir_usrsctp_fold_streams(struct socket *socket, uint16_t *kept, uint16_t whole[2]);
int weir_usrsctp_unfold_streams(struct socket *socket, const uint16_t whole[2]);
#else
#define weir_usrsctp_fold_streams(socket, kept, whole) ((void)(socket), false)
#define weir_usrsctp_unfold_streams(socket, whole) ((void)(socket), true)
#endif

void stream_table_fold(stream_table *self, struct socket *socket) {
  if (self->folded) return;
  self->kept = MAX_OF(self->kept, STEP);
  self->folded = weir_usrsctp_fold_streams(socket, &self->kept, self->whole);
}

static bool unfold(stream_table *self, struct socket *socket) {
  if (self->folded) self->folded = !weir_usrsctp_unfold_streams(socket, self->whole);
  return !self->folded;
}

bool stream_table_use(stream_table *self, struct socket *socket, uint16_t stream) {
  if (stream < self->kept) return true;
  if (!unfold(self, socket)) return false;
  self->kept = (uint16_t)MIN_OF((stream / STEP + 1) * STEP, UINT16_MAX);
  return true;
}

// When both ends connect at once, a COOKIE ACK follows the COOKIE ECHO that ended the handshake.
static bool touches_no_stream(unsigned type) {
  return type == SACK || type == HEARTBEAT || type == COOKIE_ACK;
}

bool stream_table_admit(stream_table *self, struct socket *socket, weir_bytes packet) {
  reader in = chunks_of(packet);
  chunk next;
  while (next_chunk(&in, &next)) {
    if (next.type == DATA) {
      read_u32(&next.body);
      if (!stream_table_use(self, socket, read_u16(&next.body))) return false;
    } else if (!touches_no_stream(next.type) && !unfold(self, socket)) {
      return false;
    }
  }
  return in.left == 0 || unfold(self, socket);
}

#include "sctp/black_hole.h"

#include "base/util.h"

// With the strikes, far more than a run of bad luck.
#define MIN_DURATION (2 * WEIR_SECOND)

enum {
  MIN_STRIKES = 5,
  MAX_SMALL_BYTES = 460,  // in the 576 bytes that every IPv4 path carries
};

void black_hole_note_acked(black_hole *self, size_t packet_bytes) {
  if (packet_bytes >= self->size) self->strikes = 0;
}

void black_hole_note_lost(black_hole *self, size_t packet_bytes, weir_time sent_at, weir_time now) {
  bool path_was_up = self->heard_at > sent_at;
  if (packet_bytes <= MAX_SMALL_BYTES || !path_was_up || sent_at < self->struck_at) return;
  if (self->strikes++ == 0) {
    self->size = packet_bytes;
    self->first_struck_at = now;
  }
  self->size = MIN_OF(self->size, packet_bytes);
  self->struck_at = now;
  if (self->strikes >= MIN_STRIKES && now - self->first_struck_at >= MIN_DURATION) {
    self->found = true;
  }
}

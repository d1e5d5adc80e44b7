#include "sctp/rack.h"

#include <stdlib.h>

#define MIN_REORDERING (1 * WEIR_MS)
#define WIDENING_LIFETIME (10 * WEIR_SECOND)
#define MIN_PROBE_TIMEOUT (10 * WEIR_MS)
#define MIN_TIMEOUT (200 * WEIR_MS)
// Short, so that a channel is back soon after an outage. It is ICE that gives up on a peer.
#define MAX_TIMEOUT (3 * WEIR_SECOND)

enum { MAX_WIDENINGS = 16, MAX_BACKOFF = 4 };

rack rack_of(weir_time rtt) {
  return (rack){.smoothed_rtt = rtt, .rtt_variation = rtt / 2};
}

void rack_note_rtt(rack *self, weir_time rtt) {
  if (self->measured) {
    self->rtt_variation += (llabs(self->smoothed_rtt - rtt) - self->rtt_variation) / 4;
    self->smoothed_rtt += (rtt - self->smoothed_rtt) / 8;
  } else {
    self->smoothed_rtt = rtt;
    self->rtt_variation = rtt / 2;
  }
  self->measured = true;
}

void rack_note_acked(rack *self, const sent_chunk *sent, weir_time now, weir_time min_rtt) {
  weir_time rtt = now - sent->mark.sent_at;
  bool of_earlier_transmission = sent->transmissions > 1 && rtt < min_rtt;
  if (of_earlier_transmission || sent->order < self->order) return;
  self->order = sent->order;
  self->rtt = rtt;
}

static unsigned widenings(const rack *self, weir_time now) {
  return now - self->widened_at < WIDENING_LIFETIME ? self->widenings : 0;
}

void rack_note_mistake(rack *self, weir_time now) {
  if (now - self->widened_at < self->smoothed_rtt) return;
  self->widenings = MIN_OF(widenings(self, now) + 1, MAX_WIDENINGS);
  self->widened_at = now;
}

weir_time rack_lost_at(const rack *self, const sent_chunk *sent, weir_time now, weir_time min_rtt) {
  if (sent->order >= self->order) return WEIR_NEVER;
  weir_time reordering = (1 + widenings(self, now)) * MAX_OF(min_rtt / 4, MIN_REORDERING);
  reordering = MIN_OF(reordering, MAX_OF(self->smoothed_rtt, MIN_REORDERING));
  return sent->mark.sent_at + self->rtt + reordering;
}

weir_time rack_probe_timeout(const rack *self) {
  weir_time margin = MAX_OF(self->smoothed_rtt, 4 * self->rtt_variation);
  return MAX_OF(self->smoothed_rtt + margin, MIN_PROBE_TIMEOUT);
}

weir_time rack_timeout(const rack *self, unsigned backoff) {
  weir_time first = MAX_OF(rack_probe_timeout(self), MIN_TIMEOUT);
  return MIN_OF(first << MIN_OF(backoff, MAX_BACKOFF), MAX_OF(first, MAX_TIMEOUT));
}

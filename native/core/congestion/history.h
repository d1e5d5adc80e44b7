// The packets that a transport has sent with a transport-wide sequence number, kept until the
// peer's feedback (TWCC) has told what became of them.
#ifndef WEIR_CONGESTION_HISTORY_H
#define WEIR_CONGESTION_HISTORY_H

#include "base/cursor.h"
#include "base/ring.h"
#include "congestion/path.h"
#include "congestion/probe.h"
#include "weir_settings.h"

typedef struct history {
  ring sent;             // by sequence number
  int64_t reported_end;  // no report has gone beyond this
  size_t other_bytes;    // sent without a number since the last packet with one
  weir_time last_sent_at;
  weir_time settled_delay;  // of the last settled packet that arrived
  int64_t last_reference;
  weir_estimate settled;  // the counts of the packets whose fate is known, for the owner to reset
} history;

void history_init(history *self);
void history_release(history *self);

static inline uint16_t history_next_sequence(const history *self) {
  return (uint16_t)self->sent.end;
}
static inline bool history_awaits_feedback(const history *self) {
  return self->reported_end < self->sent.end;
}
// Uses up that sequence number.
void history_add(history *self, size_t wire_bytes, bool probing, weir_time now);
// A packet that no feedback will name. It is taken to fare as the next one that has a number.
void history_add_other(history *self, size_t wire_bytes);
// It has been sent again under the same number, so its arrival would not be the first one's.
void history_note_resent(history *self, uint16_t sequence);
// `body` follows the feedback's two SSRCs. Returns false if it is unsound or of no packet in here.
bool history_read_feedback(history *self, reader body, weir_time now, path *seen, probe *probed);

#endif

// The sender's side of congestion control: matches feedback to what was sent, and decides when to
// probe and how fast the pacer may go.
#ifndef WEIR_CONGESTION_CONTROLLER_H
#define WEIR_CONGESTION_CONTROLLER_H

#include "base/cursor.h"
#include "base/ring.h"
#include "congestion/estimator.h"
#include "congestion/pacer.h"

typedef struct controller {
  estimator estimator;
  pacer *pacer;
  ring sent;    // by transport-wide sequence number, until reported
  bool active;  // feedback has come
  int64_t last_reference;
  uint8_t last_report_number;
  weir_time heard_at;  // or when we last backed off for not hearing

  // What has been reported of the probe that is under way.
  struct {
    unsigned arrived;
    uint64_t sent_bytes, arrived_bytes;  // after the first packet's
    weir_time first_sent_at, last_sent_at, first_arrived_at, last_arrived_at;
  } probe;
  weir_time next_probe_at;

  weir_estimate covered;  // since controller_take_estimate
  weir_time covered_since;
} controller;

void controller_init(controller *self, pacer *paced);
void controller_release(controller *self);

static inline uint16_t controller_next_sequence(const controller *self) {
  return (uint16_t)self->sent.end;
}
// Uses up that sequence number. Returns whether the target changed.
bool controller_note_sent(controller *self, size_t size, weir_time now);
// `body` follows the feedback's two SSRCs.
void controller_read_feedback(controller *self, reader body, weir_time now);
// Leaves `target_bitrate` to the caller, who also knows the peer's REMB.
weir_estimate controller_take_estimate(controller *self, weir_time now);

#endif

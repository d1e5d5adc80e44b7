// The congestion control of one transport. It keeps one view of the path for all that is sent on
// it, and sets one pacer by that (RFC 8699).
#ifndef WEIR_CONGESTION_CONTROLLER_H
#define WEIR_CONGESTION_CONTROLLER_H

#include "congestion/history.h"
#include "congestion/nada.h"
#include "congestion/pacer.h"

typedef struct controller {
  weir_core *core;
  history history;
  path path;
  nada nada;
  pacer pacer;
  probe probe;
  bool active;         // feedback has come
  weir_time heard_at;  // or when we last backed off for not hearing
  weir_time next_probe_at, estimated_at;
} controller;

void controller_init(controller *self, weir_core *core);
void controller_release(controller *self);

// An RTP packet of `size` bytes. One that `is_tracked` uses up the history's next sequence number.
// Returns whether the rate changed.
bool controller_note_media(controller *self, size_t size, bool is_tracked);
// A packet of the data channels.
void controller_note_data(controller *self, size_t wire_bytes, weir_priority priority);
// `body` follows the feedback's two SSRCs.
void controller_read_feedback(controller *self, reader body);
// Audio comes first, and the data channels' part of the rest is by their weight against the
// video's.
void controller_share_with_data(controller *self, double audio_bitrate, double video_weight);
// The rate, less what the data channels use of their part.
double controller_media_bitrate(const controller *self);
// Leaves `target_bitrate` to the caller, who also knows the peer's REMB.
weir_estimate controller_take_estimate(controller *self);
// A packet that was sent after this and is missed by the peer may only have been overtaken.
weir_time controller_in_doubt_since(const controller *self);

#endif

// A track passes each frame, uncopied, to its sinks, and passes their feedback to its feeder.
#ifndef WEIR_FRAMES_TRACK_H
#define WEIR_FRAMES_TRACK_H

#include "frames/cache.h"
#include "runtime/core.h"

// A reader or a sender. One without `deliver` only holds on to the track, and does not count.
typedef struct track_sink {
  weir_delivery (*deliver)(struct track_sink *sink, weir_frame *frame);
  weir_track *track;  // NULL once the track has gone
  list link;
  weir_codec codec;      // the one that it takes, of a track that is encoded on demand
  double fraction_lost;  // on its link
  double bitrate;        // what its link can carry, or 0 if it has no opinion
} track_sink;

// A receiver or a mirror. Without one, feedback goes to the core's callbacks.
typedef struct track_feeder {
  void (*request_keyframe)(struct track_feeder *feeder);
  void (*on_unread)(struct track_feeder *feeder);  // the last sink, or the track, has gone
  // Optional. A sink has come or gone, or its codec, loss or bitrate has changed.
  void (*on_sinks_changed)(struct track_feeder *feeder);
  weir_track *track;
  bool feeds_others;  // besides this track's sinks
} track_feeder;

struct weir_track {
  weir_core *core;
  void *user;
  bool video;
  list sinks, holders, taps;
  list relays;  // get the frames of every codec, and do not count as sinks
  unsigned codecs_on_demand;
  weir_demand demand;      // as last reported
  weir_bitrates bitrates;  // the same
  track_feeder *feeder;
  bool broken;  // a frame is missing, so the rest are useless until a keyframe
  frame_cache cache;
  timer keyframe_timer, bitrate_timer, demand_timer;
  weir_time keyframe_requested_at;
};

void track_attach(weir_track *track, track_sink *sink);
void track_attach_relay(weir_track *track, track_sink *relay);
void track_detach(track_sink *sink);
void track_set_bitrate(track_sink *sink, double bitrate);
// A sink's codec or loss has changed.
void track_review_demand(weir_track *track);
void track_deliver_to_taps(weir_track *track, weir_frame *frame);
// Returns how many frames its readers have dropped since the last.
unsigned track_deliver(weir_track *track, weir_frame *frame);

static inline bool track_is_read(const weir_track *track) {
  return track && !list_is_empty(&track->sinks);
}

static inline bool track_is_shared(const weir_track *track) {
  return track->sinks.next != track->sinks.previous ||
         (track->feeder && track->feeder->feeds_others);
}

static inline bool track_is_tapped(const weir_track *track) {
  return track && !list_is_empty(&track->taps);
}

#endif

// Simulated encoders and viewers. Frames are numbered, and each is checked as it arrives.
#ifndef TEST_SUPPORT_MEDIA_H
#define TEST_SUPPORT_MEDIA_H

#include "support/peer.h"

typedef struct sim_source {
  list link;
  weir_track *track;
  weir_ingest *ingest;
  weir_codec codec;  // VP8, H.264 or Opus
  timer timer;
  // These may be changed at any time.
  weir_time interval;
  weir_time capture_lag;  // how old a frame is when it is written
  double bitrate;
  bool follows_target;
  size_t keyframe_bytes;  // 0 for the size of any other frame
  bool keyframe_due;
  // Where it is less than an ideal encoder. Each may be 0.
  double min_bitrate, max_bitrate;
  double variation;          // frames are up to this share larger or smaller
  unsigned keyframe_ratio;   // a keyframe is as large as this many frames, which the next make up
  unsigned keyframe_period;  // in frames
  bool sluggish;             // it takes 100 ms to follow the target

  double wanted_bitrate, excess_bytes;
  weir_time follows_at;
  uint32_t frames_written, keyframe_requests;
  weir_bitrates target;
} sim_source;

// A track's way from one peer to another, and its reader there.
typedef struct sim_viewer {
  list link;
  sim_peer *from, *to;
  weir_rtp_settings settings;  // of both ends; change them before sim_viewer_start
  weir_sender *sender;
  weir_receiver *receiver;
  weir_track *track;
  weir_subscription *subscription;

  bool receiving;
  unsigned picture_losses;
  double remb;
  uint32_t frames, keyframes, gaps, last_number, last_rtp_timestamp;
  size_t largest_frame;
  uint64_t bytes;
  weir_time last_timestamp, longest_delay, total_delay;
  weir_time timestamp_error;  // of the last frame: its timestamp less when it was captured
} sim_viewer;

void sim_add_media_callbacks(weir_callbacks *callbacks);
void sim_free_media(void);

// Runs at 30 frames a second, or 50 for audio.
sim_source *sim_source_create(sim_node *node, weir_codec codec, double bitrate);
void sim_source_stop(sim_source *source);

// With every kind of feedback and repair.
sim_viewer *sim_viewer_create(sim_peer *from, sim_peer *to, weir_codec codec);
void sim_viewer_start(sim_viewer *viewer, weir_track *track);
void sim_viewer_read(sim_viewer *viewer, bool reading);
// All three.
sim_viewer *sim_watch(sim_source *source, sim_peer *from, sim_peer *to);

#endif

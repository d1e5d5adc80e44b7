// The two ends of a mirror, by which a track of one core is sent from another. The host carries
// frames from the relay to the replica, and reports back. Each end belongs to its core's thread.
#ifndef WEIR_MIRROR_H
#define WEIR_MIRROR_H

#include "weir.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct weir_relay weir_relay;
typedef struct weir_replica weir_replica;
// The codec, loss and bitrate of each sender of a replica. It belongs to no core.
typedef struct weir_replica_report weir_replica_report;

typedef struct weir_replica_settings {
  bool video;
  unsigned codecs_on_demand;
  size_t cache_bytes;
  weir_frame *still;  // a reference to the keyframe of a cache that has overflowed, or NULL
} weir_replica_settings;

// `shared` tells whether the track has several senders and readers, here or elsewhere. Returns
// whether frames were lost, so that the replica needs a keyframe.
typedef bool weir_relay_callback(void *user, weir_frame *frame, bool shared, weir_time now);
// Hands over the report, which is NULL if memory ran out.
typedef void weir_replica_callback(void *user, weir_replica_report *report, bool wants_keyframe);

// Fills in `settings`. It is destroyed before its track.
weir_relay *weir_relay_create(weir_track *track, weir_relay_callback *on_frame, void *user,
                              weir_replica_settings *settings);
void weir_relay_destroy(weir_relay *relay);
// Passes the track's cached frames to on_frame.
void weir_relay_send_cache(weir_relay *relay);
// Takes over the report, if there is one. The track then counts those senders as its own.
void weir_relay_take_report(weir_relay *relay, weir_replica_report *report, bool wants_keyframe);

// Releases `settings->still`, even if it fails.
weir_replica *weir_replica_create(weir_core *core, const weir_replica_settings *settings,
                                  weir_replica_callback *on_report, void *user);
void weir_replica_destroy(weir_replica *replica);
weir_track *weir_replica_track(const weir_replica *replica);
void weir_replica_deliver(weir_replica *replica, weir_frame *frame, bool shared);

void weir_replica_report_destroy(weir_replica_report *report);

#ifdef __cplusplus
}
#endif
#endif

// Spreads all that a transport sends over time. Audio never waits, and only draws on the budgets.
// Video is taken from its flows by weight; on a path with room an ordinary frame still leaves as
// one burst, so that it can be one system call. Data channels ask when they may send: they have a
// part of the bitrate to themselves, and whatever the media leaves.
#ifndef WEIR_CONGESTION_PACER_H
#define WEIR_CONGESTION_PACER_H

#include "congestion/budget.h"
#include "runtime/core.h"

// A queue of video packets, which the pacer serves in turn with the others.
typedef struct pacer_flow {
  // Sends one packet and returns true, or has none.
  bool (*send_next)(struct pacer_flow *flow);
  // Returns the bytes that are waiting, and when the oldest began to.
  size_t (*backlog)(const struct pacer_flow *flow, weir_time *since);
  // Sends a packet of nothing, if it can.
  bool (*send_padding)(struct pacer_flow *flow, uint8_t bytes);
  double weight;
  double turn_bytes;  // what is left of its turn
  list turn;
} pacer_flow;

typedef enum pace_mode {
  PACE_BURSTS,  // the path has room, so video may hurry as much as its own delay needs
  PACE_SMOOTH,  // the path is full, and video hurries only a little
  PACE_STRICT,  // its queue is being drained
} pace_mode;

typedef struct pace {
  double media;  // video waits while the media is above this bitrate
  double total;  // data waits while all together is above this one, unless it is within its part
  pace_mode mode;
  // Now and then a tiny packet goes right ahead of the video, for bottleneck.h to measure by.
  bool leads_trains;
} pace;

typedef struct data_pace {
  double part;  // of the total
  budget budget;
  double recent_bytes;  // they fade
  weir_time faded_at;
  double weight;  // of the priorities of those bytes, on average
} data_pace;

typedef struct pacer {
  pace pace;  // set by the owner, as is data.part
  timer timer;
  list waiting;
  pacer_flow *padder;  // the flow that had a packet last
  budget media, total;
  size_t last_bytes;
  weir_time video_sent_at, led_at;
  data_pace data;
  struct {
    unsigned steps_left;
    double step_bytes, owed_bytes;
    timer timer;
  } probe;
} pacer;

// RFC 8835 §4.1: each priority has twice the weight of the one below.
double weight_of_priority(weir_priority priority);

void pacer_init(pacer *self, weir_core *core);
void pacer_release(pacer *self);
// The flow has packets. They may be sent before this returns.
void pacer_wake(pacer *self, pacer_flow *flow);
void pacer_remove(pacer *self, pacer_flow *flow);
// For every RTP packet that leaves, paced or not.
void pacer_note_media(pacer *self, size_t bytes);
// Fills the next few milliseconds up to `bitrate` with padding. False if no flow has been active.
bool pacer_probe(pacer *self, double bitrate);

static inline bool pacer_is_probing(const pacer *self) {
  return self->probe.steps_left > 0;
}

static inline bool pacer_is_on_full_path(const pacer *self) {
  return self->pace.mode != PACE_BURSTS;
}

// Whether data has video beside it, for which there is feedback. If not, it never waits here.
bool pacer_is_shared(const pacer *self);
// How long until a packet of data may be sent.
weir_time pacer_data_delay(pacer *self);
void pacer_note_data(pacer *self, size_t bytes, weir_priority priority);
// What the data channels have lately sent.
double pacer_data_bitrate(const pacer *self);

#endif

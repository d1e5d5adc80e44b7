// What feedback tells of a path: its queue, its loss, how much crosses it and how much could. It
// only measures; nada.h decides.
#ifndef WEIR_CONGESTION_PATH_H
#define WEIR_CONGESTION_PATH_H

#include "congestion/bottleneck.h"
#include "congestion/loss.h"
#include "congestion/slices.h"

// A queue shorter than this is taken for none (QEPS in RFC 8698).
#define EMPTY_QUEUE (5 * WEIR_MS)
// Above this, the gaps between arrivals tell too little of the bottleneck.
#define HIGH_JITTER (5 * WEIR_MS)
// Less than this is put right before anybody asks for a packet again.
#define SLIGHT_REORDERING (5 * WEIR_MS)

typedef struct path {
  // These are new after each path_update.
  weir_time queue;       // what recent packets have all had to wait (d_queue)
  weir_time delay;       // the lowest of their one-way delays
  weir_time jitter;      // how far the delay swings even at its calmest
  weir_time reordering;  // by how much packets have lately been overtaken
  weir_time rtt;         // with the queue; set by the owner
  arrival last;
  loss_meter loss;
  bottleneck bottleneck;
  slices slices;

  // The one-way delay with no queue (d_base).
  struct {
    weir_time lowest, lowest_before;  // of this period and the last, so that old lows expire
    weir_time period_began_at;
    weir_time lowered_at;  // when the packet was sent that last set a new low
  } base;

  // A radio that stops for a moment and then catches up.
  struct {
    bool catching_up;
    weir_time began_at, ended_at;  // when the packets that it held were sent
    weir_time queue_before;
    weir_time delay, delay_at;  // at the last update
  } stall;

  weir_time updated_at;
} path;

void path_init(path *self);
void path_add_arrival(path *self, const arrival *packet);
// For every packet in sending order, with the one-way delay of the last before it that arrived.
void path_add_fate(path *self, weir_time sent_at, bool lost, weir_time delay_before);
void path_note_reordering(path *self, weir_time overtaken_by);
// After each batch of the above.
void path_update(path *self, weir_time now);
// The present delay is the path's own, and no queue.
void path_rebase(path *self);
// Nothing is to be measured across a silence.
void path_restart(path *self);

// About how long a full packet takes to cross the bottleneck, or 0 if that is not known.
weir_time path_packet_time(const path *self);

static inline double path_capacity(const path *self) {
  return bottleneck_capacity(&self->bottleneck);
}

static inline double path_throughput(const path *self, weir_time window) {
  return slices_bitrate(&self->slices, window);
}

// Whether a queue has overflowed within this time.
static inline bool path_overflowed_within(const path *self, weir_time time) {
  return loss_overflowed_since(&self->loss, self->last.sent_at - time);
}

#endif

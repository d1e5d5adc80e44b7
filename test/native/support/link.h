// One hop of a simulated path: a queue in front of a bitrate, then a delay.
#ifndef TEST_SUPPORT_LINK_H
#define TEST_SUPPORT_LINK_H

#include "support/test.h"

struct sim_packet;

// It may be changed at any time.
typedef struct sim_link {
  weir_time delay;
  weir_time jitter;          // added at random, which reorders
  weir_time ordered_jitter;  // the most that is added without reordering (RFC 8868 §4.5.2)
  double loss;
  double bitrate;   // 0 for no limit
  weir_time queue;  // how long a packet may wait for that bitrate
  // As a radio does, it stops for about `stall`, after about `stall_interval` of work.
  weir_time stall, stall_interval;
  weir_time slot;  // as on a cable or mobile link, packets come out only at multiples of this
  bool codel;      // the queue also drops as RFC 8289 says
  bool polices;    // it drops what such a queue would, but makes nothing wait
  bool down;
  // Sees each packet first, may change it, and returns whether it goes on.
  bool (*filter)(struct sim_packet *packet);

  weir_time busy_until, next_stall_at, last_arrival;
  struct sim_codel {
    weir_time may_drop_at, next_drop_at;
    unsigned drops, drops_before;
    bool dropping;
  } aqm;
  uint64_t bytes, overflows;
  // How long packets queued, by the millisecond.
  uint32_t queue_histogram[1000];
} sim_link;

// When a packet that enters now comes out at the far end, or WEIR_NEVER if it is lost.
weir_time sim_link_carry(sim_link *link, weir_time now, size_t wire_size);
void sim_link_reset_counts(sim_link *link);
weir_time sim_link_queue_percentile(const sim_link *link, double share);

#endif

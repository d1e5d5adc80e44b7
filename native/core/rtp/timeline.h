// Places a connection's streams on the core's clock. Each starts where its first packet arrived;
// sender reports then pull it into line with the others, gently, so that it never runs backwards.
#ifndef WEIR_RTP_TIMELINE_H
#define WEIR_RTP_TIMELINE_H

#include "rtcp/packet.h"

// A peer can make a unwrapped timestamp gallop. Past this it wraps, long before anything overflows.
#define MAX_UNWRAPPED_TICKS ((int64_t)1 << 50)

typedef struct timeline {
  bool anchored;
  weir_time offset;  // our time less the peer's wall time
} timeline;

typedef struct stream_clock {
  uint32_t rate;  // 0 until the first packet
  int64_t anchor_ticks, last_ticks;
  weir_time anchor_time, last_arrival;
  weir_time correction, wanted_correction;
} stream_clock;

// For each packet as it arrives.
void stream_clock_advance(stream_clock *clock, uint32_t timestamp, uint32_t rate, weir_time now);
void stream_clock_align(stream_clock *clock, timeline *shared, const rtcp_sender_info *report);
weir_time stream_clock_time(const stream_clock *clock, uint32_t timestamp);

#endif

// The counts that a receiver report is made of (RFC 3550 appendix A).
#ifndef WEIR_RTP_RECEPTION_H
#define WEIR_RTP_RECEPTION_H

#include "rtcp/packet.h"

typedef struct reception {
  int64_t first, highest, received;
  int64_t expected_at_report, received_at_report;
  double jitter_ticks;
  uint32_t last_transit, last_timestamp;
  uint32_t last_report;  // the peer's, in the middle bits of NTP
  weir_time last_report_at;
} reception;

// Returns the unwrapped sequence number. `clock_rate` is 0 if the timestamp tells nothing of
// jitter.
int64_t reception_add(reception *self, uint16_t sequence, uint32_t timestamp, uint32_t clock_rate,
                      weir_time now);
int64_t reception_lost(const reception *self);
rtcp_report_block reception_report(reception *self, uint32_t ssrc, weir_time now);

#endif

// Transport-wide feedback (draft-holmer-rmcat-transport-wide-cc-extensions-01 §3.1): when each
// packet of a transport arrived.
#ifndef WEIR_RTCP_TWCC_H
#define WEIR_RTCP_TWCC_H

#include "base/ring.h"
#include "rtcp/packet.h"

// The receiver's side: arrival times by sequence number, until they and all before them are
// reported or given up.
typedef struct arrival_log {
  ring arrivals;
  int64_t next;  // to be reported; a late packet sets it back
  bool started;
  uint8_t report_count;
} arrival_log;

void arrival_log_init(arrival_log *log);
void arrival_log_release(arrival_log *log);
void arrival_log_add(arrival_log *log, uint16_t sequence, weir_time now);
// Writes one report. Returns false if there was nothing to report.
bool arrival_log_write(arrival_log *log, writer *out, uint32_t ssrc, uint32_t media_ssrc);

// The sender's side: a cursor over one report.
typedef struct arrival_report {
  uint16_t first_sequence, count;
  uint8_t number;
  int64_t reference;  // widened, for the next report to be widened by
  reader chunks, deltas;
  unsigned chunk, left_in_chunk;
  weir_time time;
} arrival_report;

// `body` follows the two SSRCs. Returns false unless the whole report is sound.
bool arrival_report_open(arrival_report *report, reader body, int64_t last_reference);
// Call it `count` times. Returns whether the packet arrived, and when by the peer's clock.
bool arrival_report_next(arrival_report *report, weir_time *arrived_at);

#endif

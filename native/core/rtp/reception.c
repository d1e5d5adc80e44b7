#include "rtp/reception.h"

// A larger step is a new clock, not jitter.
enum { MAX_JITTER_SECONDS = 5, MAX_REPORTED_LOSS = 0x7fffff };

static void add_jitter(reception *self, uint32_t timestamp, uint32_t clock_rate, weir_time now) {
  uint32_t transit = (uint32_t)ticks_of(now, clock_rate) - timestamp;
  int64_t change = unwrap(0, transit - self->last_transit, 32);
  change = MAX_OF(change, -change);
  // The later packets of a frame are late by the sender's pacing, so only its first is counted.
  if (self->received > 0 && timestamp == self->last_timestamp) return;
  if (self->received > 0 && change < (int64_t)MAX_JITTER_SECONDS * clock_rate) {
    self->jitter_ticks += ((double)change - self->jitter_ticks) / 16;
  }
  self->last_transit = transit;
  self->last_timestamp = timestamp;
}

int64_t reception_add(reception *self, uint16_t sequence, uint32_t timestamp, uint32_t clock_rate,
                      weir_time now) {
  if (self->received == 0) self->first = self->highest = sequence;
  int64_t index = unwrap(self->highest, sequence, 16);
  if (clock_rate) add_jitter(self, timestamp, clock_rate, now);
  self->first = MIN_OF(self->first, index);
  self->highest = MAX_OF(self->highest, index);
  self->received++;
  return index;
}

static int64_t expected(const reception *self) {
  return self->highest - self->first + 1;
}

int64_t reception_lost(const reception *self) {
  return expected(self) - self->received;
}

rtcp_report_block reception_report(reception *self, uint32_t ssrc, weir_time now) {
  int64_t expected_lately = expected(self) - self->expected_at_report;
  int64_t lost_lately = expected_lately - (self->received - self->received_at_report);
  self->expected_at_report = expected(self);
  self->received_at_report = self->received;
  return (rtcp_report_block){
      .ssrc = ssrc,
      .fraction_lost =
          (uint8_t)(lost_lately > 0 ? MIN_OF(lost_lately * 256 / expected_lately, 255) : 0),
      .packets_lost = (int32_t)MIN_OF(reception_lost(self), MAX_REPORTED_LOSS),
      .highest_sequence = (uint32_t)self->highest,
      .jitter_ticks = (uint32_t)self->jitter_ticks,
      .last_report = self->last_report,
      .delay_since_report = self->last_report_at
                                ? (uint32_t)ticks_of(now - self->last_report_at, NTP_MIDDLE_RATE)
                                : 0};
}

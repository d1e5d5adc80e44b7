// Chooses the bitrate for a path, by NADA (RFC 8698), with all of its sums on the side that has the
// path's measurements. docs/congestion.md lists where it departs from the RFC, and why.
#ifndef WEIR_CONGESTION_NADA_H
#define WEIR_CONGESTION_NADA_H

#include "congestion/company.h"
#include "congestion/drain.h"
#include "congestion/probe.h"

#define START_BITRATE 1e6
#define MIN_BITRATE 50e3
#define MAX_BITRATE 1e9

typedef struct nada {
  double rate;    // r_ref, in bits a second on the wire
  double signal;  // x_prev, in seconds
  bool draining;
  bool competing;  // with a loss-based flow, whose queue is then ignored
  bool last_drain_failed;
  drain drain;
  int64_t drain_period;  // the number of the present one
  company company;
  weir_time updated_at;
  weir_time queued_at;     // any sign of congestion
  weir_time congested_at;  // a clear sign, or 0
  weir_time cut_at;        // for heavy loss
  double first_cut_rate;   // of a run of those
  weir_time cautious_until;
  double rate_before_silence;  // 0 while feedback comes
} nada;

void nada_init(nada *self);
// After each path_update. `wall_offset` turns `now` into the time of day.
void nada_update(nada *self, path *seen, weir_time now, weir_time wall_offset);
// Returns whether the path kept up with it.
bool nada_add_probe(nada *self, const path *seen, const probe_result *result);
// Feedback has stopped coming.
void nada_back_off(nada *self, weir_time now);

// Whether the path has been seen to be full within this time.
static inline bool nada_was_congested(const nada *self, weir_time now, weir_time within) {
  return self->congested_at != 0 && now - self->congested_at < within;
}

static inline bool nada_is_limited(const nada *self, weir_time now) {
  return nada_was_congested(self, now, 3 * WEIR_SECOND);
}

#endif

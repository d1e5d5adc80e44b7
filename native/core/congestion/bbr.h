// Congestion control for reliable data, after BBR (draft-ietf-ccwg-bbr). It models the path by its
// highest delivery rate and its lowest round-trip time, and paces at that rate. It knows nothing of
// SCTP. docs/data-channels.md lists where it departs from the draft.
#ifndef WEIR_CONGESTION_BBR_H
#define WEIR_CONGESTION_BBR_H

#include "congestion/delivery.h"

typedef enum bbr_phase {
  BBR_STARTUP,
  BBR_DOWN,  // drains the queue that startup or a probe has made
  BBR_CRUISE,
  BBR_UP,
  BBR_PROBE_RTT,
} bbr_phase;

// The largest value of this period and of the one before it.
typedef struct bbr_peak {
  double current, previous;
} bbr_peak;

typedef struct bbr {
  size_t packet_bytes;
  delivery delivery;

  // The model
  bbr_peak bandwidth;    // bytes a second
  bbr_peak aggregation;  // bytes that were acknowledged ahead of that rate
  weir_time aggregation_start;
  double aggregation_acked;
  unsigned period_rounds;
  weir_time min_rtt, min_rtt_at;
  unsigned misfit_rounds;  // in a row, with round trips that the model does not explain

  // The round trip that is under way
  uint64_t round_ends_at;  // in bytes delivered
  struct bbr_round {
    size_t acked, lost;
    double best_rate;
    weir_time min_rtt;
    bool filled_ceiling, timed, rtt_fits_model;
  } round;

  bbr_phase phase;
  weir_time phase_start;
  unsigned phase_rounds, cruise_rounds;
  bool found_bandwidth;
  double bandwidth_before;  // when it last grew in startup, or before the last probe
  unsigned flat_rounds;
  double probe_rtt_flight;

  // The limit that losses set on the bytes in flight
  double ceiling, ceiling_at_loss;
  weir_time ceiling_cut_at;

  double window;
  bool timed_out;
  double pacing_rate, pacing_budget;
  weir_time budget_at;
} bbr;

// `rtt` is a first guess at the path's. `packet_bytes` is the size of a full packet on the wire.
void bbr_init(bbr *self, weir_time now, weir_time rtt, size_t packet_bytes);
// How long until a packet may be sent: 0 for now, WEIR_NEVER if the window is full.
weir_time bbr_delay(bbr *self, weir_time now);
// In place of bbr_delay, while another controller sets the rate and finds that the path holds
// `path_bytes`. Returns whether a window for that has room.
bool bbr_yield(bbr *self, double path_bytes);
delivery_mark bbr_on_sent(bbr *self, weir_time now, size_t bytes);
// After delivery_leave_flight.
void bbr_on_lost(bbr *self, weir_time now, const delivery_mark *mark, size_t bytes);
// After all that one acknowledgement told `delivery`. `rtt` is 0 if it gave no measure.
void bbr_on_feedback(bbr *self, weir_time now, weir_time rtt);
// The peer's window is full. Unless the path is too, the next round trip says too little of it.
void bbr_on_peer_limited(bbr *self);
// Nothing has been heard for so long that all in flight is taken for lost.
// It then allows one packet, until there is progress.
void bbr_on_timeout(bbr *self);
void bbr_on_progress(bbr *self);

#endif

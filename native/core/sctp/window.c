#include "sctp/window.h"

#include "base/util.h"

// On a shorter path the first size is enough for 500 Mbit/s.
#define MIN_RTT_TO_GROW (20 * WEIR_MS)

enum {
  // One in flight, and two that arrive behind a chunk that is lost and then lost again.
  RTTS_HELD = 3,
  // Not advertised, so that a sender who fills the window exactly loses nothing to a rough yield.
  HEADROOM_BYTES = 32 * 1024,
  // Less is advertised as none, against the silly window syndrome (RFC 9260 §6.2).
  MIN_ADVERTISED_BYTES = 4096,
};

void sctp_window_note_message(sctp_window *window, size_t size, size_t cost) {
  double yield = CLAMP((double)(size + MESSAGE_OVERHEAD_BYTES) / (double)cost, 0.5, 1);
  // The latest messages to fill a quarter of the window decide.
  double weight = MIN_OF(4.0 * (double)cost / FIRST_WINDOW_BYTES, 1);
  window->yield += (yield - window->yield) * weight;
}

void sctp_window_note_taken(sctp_window *window, size_t cost, weir_time now, weir_time rtt) {
  if (rtt < MIN_RTT_TO_GROW) return;
  weir_time period = now - window->period_start;
  if (period >= rtt) {
    double wanted = RTTS_HELD * (double)window->taken * (double)rtt / (double)period;
    window->size = (size_t)CLAMP(wanted, (double)window->size, MAX_WINDOW_BYTES);
    window->period_start = now;
    window->taken = 0;
  }
  window->taken += cost;
}

uint32_t sctp_window_advertise(const sctp_window *window, size_t used) {
  used += HEADROOM_BYTES;
  if (used + MIN_ADVERTISED_BYTES > window->size) return 0;
  return (uint32_t)((double)(window->size - used) * window->yield);
}

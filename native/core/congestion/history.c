#include "congestion/history.h"

#include "rtcp/twcc.h"

#define FORGET_AFTER (5 * WEIR_SECOND)
// Less than this is the rounding of the peer's clock.
#define LEAST_REORDERING WEIR_MS

enum { MAX_UNSETTLED = 16384 };

typedef enum fate { UNREPORTED, MISSING, ARRIVED, RESENT } fate;

typedef struct sent_packet {
  weir_time sent_at;
  weir_time passed_at;  // when a report first went up to it or beyond
  weir_time delay;
  uint32_t other_bytes;
  uint16_t size;
  uint8_t fate;
  bool probing;
} sent_packet;

void history_init(history *self) {
  *self = (history){.sent = ring_of(sizeof(sent_packet), MAX_UNSETTLED)};
}

void history_release(history *self) {
  ring_release(&self->sent);
}

static sent_packet *packet_at(const history *self, int64_t index) {
  return ring_has(&self->sent, index) ? ring_at(&self->sent, index) : NULL;
}

void history_add(history *self, size_t wire_bytes, bool probing, weir_time now) {
  ring *sent = &self->sent;
  const sent_packet *oldest = NULL;
  while ((oldest = packet_at(self, sent->first)) &&
         (now - oldest->sent_at > FORGET_AFTER || ring_count(sent) == MAX_UNSETTLED)) {
    sent->first++;
  }
  sent_packet *packet = ring_push(sent);
  if (packet) {
    *packet = (sent_packet){.sent_at = now,
                            .other_bytes = (uint32_t)self->other_bytes,
                            .size = (uint16_t)wire_bytes,
                            .probing = probing};
  } else {
    ring_restart(sent, sent->end + 1);
  }
  self->other_bytes = 0;
  self->last_sent_at = now;
}

void history_add_other(history *self, size_t wire_bytes) {
  self->other_bytes = MIN_OF(self->other_bytes + wire_bytes, INT32_MAX);
}

void history_note_resent(history *self, uint16_t sequence) {
  sent_packet *packet = packet_at(self, unwrap(self->sent.end, sequence, 16));
  if (packet && packet->fate != ARRIVED) packet->fate = RESENT;
}

static size_t bytes_with(const sent_packet *packet) {
  return (size_t)packet->size + packet->other_bytes;
}

// A missing packet may have been overtaken, and the peer then reports it again when it comes.
static void settle(history *self, weir_time now, path *seen) {
  for (ring *sent = &self->sent; sent->first < self->reported_end; sent->first++) {
    const sent_packet *packet = packet_at(self, sent->first);
    if (packet->fate != ARRIVED && seen->reordering >= LEAST_REORDERING &&
        now - packet->passed_at <= seen->reordering) {
      return;
    }
    if (packet->fate == UNREPORTED) continue;
    if (!packet->probing) {
      path_add_fate(seen, packet->sent_at, packet->fate != ARRIVED, self->settled_delay);
    }
    if (packet->fate == ARRIVED) self->settled_delay = packet->delay;
    self->settled.tx_packets++;
    self->settled.tx_bytes += packet->size;
    self->settled.rx_packets += packet->fate == ARRIVED;
    self->settled.rx_bytes += packet->fate == ARRIVED ? packet->size : 0;
  }
}

// Packets that only a lost report covered most likely arrived, and throughput must not dip for it.
static void pass_unreported(history *self, int64_t end, weir_time now, path *seen, probe *probed) {
  for (; self->reported_end < end; self->reported_end++) {
    sent_packet *packet = packet_at(self, self->reported_end);
    packet->passed_at = now;
    slices_add_bytes(&seen->slices, bytes_with(packet));
    probe_forget(probed);
  }
}

bool history_read_feedback(history *self, reader body, weir_time now, path *seen, probe *probed) {
  const ring *sent = &self->sent;
  arrival_report report;
  if (!arrival_report_open(&report, body, self->last_reference)) return false;
  int64_t index = unwrap(sent->first, report.first_sequence, 16);
  int64_t end = MIN_OF(index + report.count, sent->end);
  if (index >= sent->end || end <= sent->first) return false;
  self->last_reference = CLAMP(report.reference, -INT32_MAX, INT32_MAX);
  self->reported_end = MAX_OF(self->reported_end, sent->first);
  pass_unreported(self, index, now, seen, probed);

  weir_time latest = INT64_MIN;
  int64_t last_added = INT64_MIN;
  for (; index < end; index++) {
    weir_time arrived_at = 0;
    bool arrived = arrival_report_next(&report, &arrived_at);
    sent_packet *packet = packet_at(self, index);
    if (!packet) continue;
    arrived &= packet->fate != RESENT;
    if (arrived && arrived_at < latest) path_note_reordering(seen, latest - arrived_at);
    if (arrived) latest = MAX_OF(latest, arrived_at);
    if (packet->fate == ARRIVED) continue;
    if (index >= self->reported_end) {
      self->reported_end = index + 1;
      packet->passed_at = now;
      probe_add(probed, packet->probing, packet->sent_at, arrived ? &arrived_at : NULL,
                bytes_with(packet));
    }
    if (packet->fate != RESENT) packet->fate = arrived ? ARRIVED : MISSING;
    if (!arrived) continue;
    packet->delay = arrived_at - packet->sent_at;
    path_add_arrival(seen, &(arrival){packet->sent_at, arrived_at, packet->size, bytes_with(packet),
                                      .is_next = last_added == index - 1});
    last_added = index;
  }
  settle(self, now, seen);
  return true;
}

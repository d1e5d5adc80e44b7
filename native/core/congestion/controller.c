#include "congestion/controller.h"

#include "rtcp/transport_wide.h"

#define SILENCE_LIMIT (1500 * WEIR_MS)
#define BACK_OFF_INTERVAL (500 * WEIR_MS)
#define FORGET_AFTER (5 * WEIR_SECOND)
#define PROBE_INTERVAL (4 * WEIR_SECOND)
// Once they have reached their ceiling, they only look for a path that has narrowed unused.
#define SETTLED_PROBE_INTERVAL (16 * WEIR_SECOND)
// Probes look no higher. A source that wants more finds it by sending more.
#define PROBE_CEILING_BITRATE 5e6
// From here up frames are long enough to overflow a shallow queue, and are sent less steeply.
#define STEEPEST_PACE_BITRATE 12e6

enum {
  MAX_UNREPORTED = 16384,
  MIN_PROBE_ARRIVALS = 5,
  IP_AND_UDP_BYTES = 28,
};

typedef struct sent_packet {
  weir_time time;
  uint16_t size;
  bool probing;
} sent_packet;

// Frames are bursts, so the pacer runs well ahead of the target unless the path is known to be
// full.
static void set_pace(controller *self, weir_time now) {
  const estimator *path = &self->estimator;
  bool limited = estimator_is_limited(path, now);
  double pace = path->target * (path->queue.standing ? 1 : 1.25);
  if (!limited) pace = MAX_OF(pace, MIN_OF(2.5 * path->target, STEEPEST_PACE_BITRATE));
  pacer_set_rate(self->pacer, pace, !limited);
}

void controller_init(controller *self, pacer *paced) {
  *self = (controller){.pacer = paced, .sent = ring_of(sizeof(sent_packet), MAX_UNREPORTED)};
  estimator_init(&self->estimator);
}

void controller_release(controller *self) {
  ring_release(&self->sent);
}

static const sent_packet *oldest_unreported(const controller *self) {
  return ring_count(&self->sent) > 0 ? ring_at(&self->sent, self->sent.first) : NULL;
}

bool controller_note_sent(controller *self, size_t size, weir_time now) {
  ring *sent = &self->sent;
  const sent_packet *oldest = NULL;
  while ((oldest = oldest_unreported(self)) &&
         (now - oldest->time > FORGET_AFTER || ring_count(sent) == MAX_UNREPORTED)) {
    sent->first++;
  }
  // After a pause in sending there is nothing to have heard about.
  if (!oldest || now - ((sent_packet *)ring_at(sent, sent->end - 1))->time > BACK_OFF_INTERVAL) {
    self->heard_at = now;
  }
  sent_packet *packet = ring_push(sent);
  if (packet) {
    *packet =
        (sent_packet){now, (uint16_t)(size + IP_AND_UDP_BYTES), pacer_is_probing(self->pacer)};
  } else {
    ring_restart(sent, sent->end + 1);
  }

  if (!self->active || now - self->heard_at < SILENCE_LIMIT) return false;
  self->heard_at += BACK_OFF_INTERVAL;
  estimator_back_off(&self->estimator, now);
  set_pace(self, now);
  return true;
}

static void add_to_probe(controller *self, const sent_packet *packet, const weir_time *arrived_at) {
  if (self->probe.arrived == 0) {
    if (!arrived_at) return;
    self->probe.first_sent_at = packet->time;
  }
  // The rates are measured from the end of the first step.
  bool first_step = packet->time == self->probe.first_sent_at;
  self->probe.last_sent_at = packet->time;
  if (!first_step) self->probe.sent_bytes += packet->size;
  if (!arrived_at) return;
  self->probe.arrived++;
  self->probe.last_arrived_at = *arrived_at;
  if (first_step) {
    self->probe.first_arrived_at = *arrived_at;
  } else {
    self->probe.arrived_bytes += packet->size;
  }
}

static void conclude_probe(controller *self, weir_time now) {
  weir_time sending = self->probe.last_sent_at - self->probe.first_sent_at;
  weir_time arriving = self->probe.last_arrived_at - self->probe.first_arrived_at;
  if (self->probe.arrived >= MIN_PROBE_ARRIVALS && sending > 0 && arriving > 0) {
    double before = self->estimator.target;
    bool kept_up = estimator_add_probe(
        &self->estimator, 8 * (double)self->probe.sent_bytes / seconds_of(sending),
        8 * (double)self->probe.arrived_bytes / seconds_of(arriving));
    // One that found much more is followed up, even if a frame in its midst made it fall short.
    if (self->estimator.target > 1.3 * before)
      self->next_probe_at = now + (kept_up ? 0 : PROBE_INTERVAL / 4);
    else if (kept_up && self->estimator.target > 0.8 * PROBE_CEILING_BITRATE)
      self->next_probe_at = now + SETTLED_PROBE_INTERVAL;
  }
  memset(&self->probe, 0, sizeof self->probe);
}

static void consider_probing(controller *self, weir_time now) {
  const estimator *path = &self->estimator;
  if (estimator_is_limited(path, now)) self->next_probe_at = now + PROBE_INTERVAL;
  if (now < self->next_probe_at) return;
  if (estimator_throughput(path, WEIR_SECOND / 2) > PROBE_CEILING_BITRATE / 2) return;
  if (pacer_probe(self->pacer, MIN_OF(2 * path->target, PROBE_CEILING_BITRATE))) {
    self->next_probe_at = now + PROBE_INTERVAL;
  }
}

static void take_result(controller *self, const sent_packet *packet, const weir_time *arrived_at,
                        weir_time now) {
  if (!self->covered_since) self->covered_since = packet->time;
  self->covered.tx_packets++;
  self->covered.tx_bytes += packet->size;
  if (arrived_at) {
    self->covered.rx_packets++;
    self->covered.rx_bytes += packet->size;
    estimator_add_arrival(&self->estimator, packet->time, *arrived_at, packet->size);
  } else if (!packet->probing) {
    estimator_add_loss(&self->estimator);
  }
  if (packet->probing) {
    add_to_probe(self, packet, arrived_at);
  } else if (self->probe.arrived > 0) {
    conclude_probe(self, now);
  }
}

void controller_read_feedback(controller *self, reader body, weir_time now) {
  ring *sent = &self->sent;
  arrival_report report;
  if (!arrival_report_open(&report, body, self->last_reference)) return;
  int64_t index = widen(sent->first, report.first_sequence, 16);
  if (index >= sent->end || index + report.count <= sent->first) return;

  // Packets that a lost report covered most likely arrived, and throughput must not dip for it.
  bool report_lost = self->active && report.number != (uint8_t)(self->last_report_number + 1);
  for (; sent->first < index; sent->first++) {
    if (report_lost) estimator_add_bytes(&self->estimator, 0, oldest_unreported(self)->size);
    memset(&self->probe, 0, sizeof self->probe);
  }
  for (unsigned i = 0; i < report.count && index < sent->end; i++, index++) {
    weir_time arrived_at = 0;
    bool arrived = arrival_report_next(&report, &arrived_at);
    if (index < sent->first) continue;
    take_result(self, oldest_unreported(self), arrived ? &arrived_at : NULL, now);
    sent->first++;
  }

  self->active = true;
  self->heard_at = now;
  self->last_reference = CLAMP(report.reference, -INT32_MAX, INT32_MAX);
  self->last_report_number = report.number;
  estimator_update(&self->estimator, now);
  set_pace(self, now);
  consider_probing(self, now);
}

weir_estimate controller_take_estimate(controller *self, weir_time now) {
  weir_estimate estimate = self->covered;
  estimate.duration = now - self->covered_since;
  self->covered = (weir_estimate){0};
  self->covered_since = now;
  return estimate;
}

#include "congestion/controller.h"

#include "base/util.h"

#define SILENCE_LIMIT (1500 * WEIR_MS)
#define BACK_OFF_INTERVAL (500 * WEIR_MS)
#define PROBE_INTERVAL (4 * WEIR_SECOND)
// Once they have reached their ceiling, they only look for a path that has narrowed unused.
#define SETTLED_PROBE_INTERVAL (16 * WEIR_SECOND)
// Probes look no higher. A source that wants more finds it by sending more.
#define PROBE_CEILING_BITRATE 5e6
// From here up frames are long enough to overflow a shallow queue, and are sent less steeply.
#define STEEPEST_PACE_BITRATE 12e6
// On a full path a frame may leave this much faster than the rate. Beside other flows it may not:
// one that pauses between frames would always find the queue shorter than the others do.
#define LONE_HEADROOM 1.05
#define LONE_SHARE 0.8
// A path that has been full is likely to be so again.
#define NEARLY_FULL_FOR (15 * WEIR_SECOND)
#define UNLIMITED_BITRATE 1e12

enum { IP_AND_UDP_BYTES = 28 };

void controller_init(controller *self, weir_core *core) {
  *self = (controller){.core = core};
  history_init(&self->history);
  path_init(&self->path);
  nada_init(&self->nada);
  pacer_init(&self->pacer, core);
}

void controller_release(controller *self) {
  pacer_release(&self->pacer);
  history_release(&self->history);
}

void controller_share_with_data(controller *self, double audio_bitrate, double video_weight) {
  data_pace *data = &self->pacer.data;
  double after_audio = 1 - MIN_OF(audio_bitrate / self->nada.rate, 0.5);
  data->part = after_audio * data->weight / (data->weight + video_weight);
}

double controller_media_bitrate(const controller *self) {
  double rate = self->nada.rate;
  if (!pacer_is_shared(&self->pacer)) return rate;
  double used = pacer_data_bitrate(&self->pacer);
  return rate - MIN_OF(used, self->pacer.data.part * rate);
}

// Frames are bursts, so the pacer runs well ahead of the rate unless the path is known to be full.
// Data may then take all that the bottleneck carries, if its own controller finds as much.
static void set_pace(controller *self) {
  const nada *control = &self->nada;
  weir_time now = self->core->now;
  double rate = control->rate;
  double capacity = path_capacity(&self->path);
  double headroom = rate > LONE_SHARE * capacity ? LONE_HEADROOM : 1;
  pace next = {.media = headroom * controller_media_bitrate(self),
               .total = rate,
               .mode = control->draining ? PACE_STRICT : PACE_SMOOTH,
               .leads_trains = nada_was_congested(control, now, NEARLY_FULL_FOR)};
  if (!control->draining && !nada_is_limited(control, now)) {
    next.mode = PACE_BURSTS;
    next.total = capacity > 0 ? MAX_OF(capacity, rate) : UNLIMITED_BITRATE;
    next.media = MAX_OF(MIN_OF(1.25 * rate, next.total), MIN_OF(2.5 * rate, STEEPEST_PACE_BITRATE));
  }
  self->pacer.pace = next;
}

bool controller_note_media(controller *self, size_t size, bool is_tracked) {
  weir_time now = self->core->now;
  size_t wire_bytes = size + IP_AND_UDP_BYTES;
  history *sent = &self->history;
  pacer_note_media(&self->pacer, wire_bytes);
  if (!is_tracked) {
    history_add_other(sent, wire_bytes);
    return false;
  }
  // After a pause in sending there is nothing to have heard about.
  if (!history_awaits_feedback(sent) || now - sent->last_sent_at > BACK_OFF_INTERVAL) {
    self->heard_at = now;
  }
  if (!self->estimated_at) self->estimated_at = now;
  history_add(sent, wire_bytes, pacer_is_probing(&self->pacer), now);

  if (!self->active || now - self->heard_at < SILENCE_LIMIT) return false;
  self->heard_at += BACK_OFF_INTERVAL;
  nada_back_off(&self->nada, now);
  set_pace(self);
  return true;
}

void controller_note_data(controller *self, size_t wire_bytes, weir_priority priority) {
  pacer_note_data(&self->pacer, wire_bytes, priority);
  history_add_other(&self->history, wire_bytes);
}

static void take_probe(controller *self, const probe_result *result) {
  weir_time now = self->core->now;
  double before = self->nada.rate;
  bool kept_up = nada_add_probe(&self->nada, &self->path, result);
  // One that found much more is followed up, even if a frame in its midst made it fall short.
  if (self->nada.rate > 1.3 * before) {
    self->next_probe_at = now + (kept_up ? 0 : PROBE_INTERVAL / 4);
  } else if (kept_up && self->nada.rate > 0.8 * PROBE_CEILING_BITRATE) {
    self->next_probe_at = now + SETTLED_PROBE_INTERVAL;
  }
}

static void consider_probing(controller *self) {
  weir_time now = self->core->now;
  const nada *control = &self->nada;
  if (nada_is_limited(control, now)) self->next_probe_at = now + PROBE_INTERVAL;
  if (now < self->next_probe_at) return;
  double throughput = path_throughput(&self->path, WEIR_SECOND / 2);
  if (throughput > PROBE_CEILING_BITRATE / 2) return;
  // A probe is too brief to notice other flows, so a source that fills the rate finds its own way.
  if (throughput > 0.7 * control->rate && nada_was_congested(control, now, NEARLY_FULL_FOR)) return;
  if (pacer_probe(&self->pacer, MIN_OF(2 * control->rate, PROBE_CEILING_BITRATE))) {
    self->next_probe_at = now + PROBE_INTERVAL;
  }
}

void controller_read_feedback(controller *self, reader body) {
  weir_time now = self->core->now;
  path *seen = &self->path;
  weir_time newest_before = seen->last.sent_at;
  if (!history_read_feedback(&self->history, body, now, seen, &self->probe)) return;
  if (seen->last.sent_at > newest_before) {
    seen->rtt += (MAX_OF(now - seen->last.sent_at, WEIR_MS) - seen->rtt) / (self->active ? 4 : 1);
  }
  self->active = true;
  self->heard_at = now;
  path_update(seen, now);
  probe_result result;
  if (probe_take_result(&self->probe, &result)) take_probe(self, &result);
  nada_update(&self->nada, seen, now, self->core->wall_offset);
  set_pace(self);
  consider_probing(self);
}

weir_estimate controller_take_estimate(controller *self) {
  weir_estimate estimate = self->history.settled;
  estimate.duration = self->core->now - self->estimated_at;
  self->history.settled = (weir_estimate){0};
  self->estimated_at = self->core->now;
  return estimate;
}

weir_time controller_in_doubt_since(const controller *self) {
  const path *seen = &self->path;
  if (seen->reordering < SLIGHT_REORDERING) return WEIR_NEVER;
  return self->core->now - seen->rtt - seen->reordering;
}

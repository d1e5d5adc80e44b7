#include "rtp/feedback.h"

#include "base/memory.h"
#include "rtp/receiver.h"

#define FEEDBACK_INTERVAL (100 * WEIR_MS)
// Send times that have paused for this long may go on from another stream, on another clock.
#define RESTART_AFTER WEIR_SECOND
#define LEAST_MEASURED_TIME (700 * WEIR_MS)
#define REMB_INTERVAL (500 * WEIR_MS)

enum { MAX_REMB_SSRCS = 64 };

static void send_remb(rtp_session *session) {
  feedback *self = &session->feedback;
  weir_time now = session->core->now;
  path *seen = &self->remb->path;
  seen->rtt = rtp_session_rtt(session);
  path_update(seen, now);
  nada_update(&self->remb->nada, seen, now, session->core->wall_offset);
  double bitrate = self->remb->nada.rate;
  if (bitrate > 0.97 * self->remb_sent && now - self->remb_sent_at < REMB_INTERVAL) return;
  // A guess would hold back a sender that knows better.
  if (path_throughput(seen, LEAST_MEASURED_TIME) == 0) return;
  self->remb_sent = bitrate;
  self->remb_sent_at = now;

  uint32_t ssrcs[MAX_REMB_SSRCS];
  size_t count = 0;
  LIST_EACH(receiver, &session->receivers, weir_receiver, session_link) {
    if (receiver->stream && count < MAX_REMB_SSRCS) ssrcs[count++] = receiver->stream->stats.ssrc;
  }
  packet_buffer buffer;
  writer out = rtp_session_begin_feedback(session, &buffer);
  rtcp_write_remb(&out, session->ssrc, bitrate, ssrcs, count);
  rtp_session_send_rtcp(session, &out);
}

static void on_timer(timer *fired) {
  rtp_session *session = OWNER(fired, rtp_session, feedback.timer);
  feedback *self = &session->feedback;
  if (self->remb && !self->log.started) send_remb(session);
  for (;;) {
    packet_buffer buffer;
    writer out = rtp_session_begin_feedback(session, &buffer);
    if (!arrival_log_write(&self->log, &out, session->ssrc, self->media_ssrc)) return;
    rtp_session_send_rtcp(session, &out);
  }
}

// On a grid that all connections share, so that one wake-up serves them.
static void schedule(feedback *self) {
  if (timer_is_running(&self->timer)) return;
  timer_start(&self->timer, FEEDBACK_INTERVAL - self->timer.core->now % FEEDBACK_INTERVAL);
}

void feedback_init(feedback *self, weir_core *core) {
  *self = (feedback){0};
  timer_init(&self->timer, core, on_timer);
  arrival_log_init(&self->log);
}

void feedback_release(feedback *self) {
  timer_stop(&self->timer);
  arrival_log_release(&self->log);
  memory_free(self->remb);
}

void feedback_note_arrival(feedback *self, const rtp_packet *packet) {
  if (!self->twcc || packet->extensions.transport_sequence < 0) return;
  self->media_ssrc = packet->ssrc;
  arrival_log_add(&self->log, (uint16_t)packet->extensions.transport_sequence,
                  self->timer.core->now);
  schedule(self);
}

void feedback_note_for_remb(feedback *self, const rtp_packet *packet, uint32_t clock_rate) {
  if (self->log.started) return;
  if (!self->remb) {
    self->remb = memory_alloc(sizeof *self->remb);
    if (!self->remb) return;
  }
  weir_time now = self->timer.core->now;
  if (!self->timed_at || now - self->timed_at > RESTART_AFTER) {
    if (!self->timed_at) nada_init(&self->remb->nada);
    path_init(&self->remb->path);
    self->timed_ssrc = packet->ssrc;
  }
  schedule(self);
  int32_t send_time = packet->extensions.absolute_send_time;
  if (send_time < 0 && packet->ssrc != self->timed_ssrc) {
    slices_add_bytes(&self->remb->path.slices, packet->size);
    return;
  }
  self->send_ticks = send_time >= 0 ? unwrap(self->send_ticks, (uint32_t)send_time, 24)
                                    : unwrap(self->send_ticks, packet->timestamp, 32);
  self->send_ticks %= MAX_UNWRAPPED_TICKS;
  weir_time sent_at = time_of_ticks(self->send_ticks, send_time >= 0 ? SEND_TIME_RATE : clock_rate);
  self->timed_at = now;
  path_add_arrival(&self->remb->path, &(arrival){sent_at, now, packet->size, packet->size, false});
}

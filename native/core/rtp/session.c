#include "rtp/session.h"

#include "base/random.h"
#include "rtp/receiver.h"
#include "rtp/router.h"
#include "rtp/sender.h"

#define DEFAULT_RTT (100 * WEIR_MS)
#define RTT_LIFETIME (5 * WEIR_SECOND)
#define ESTIMATE_INTERVAL WEIR_SECOND
#define COARSE_STEP 0.05
#define FINE_STEP 0.01

enum { MAX_INCOMING_BYTES = 8192 };

void ssrc_route_put(table *routes, ssrc_route *route, uint32_t ssrc, void *owner) {
  table_remove(&route->entry);
  route->ssrc = ssrc;
  route->owner = owner;
  table_put(routes, &route->entry, bytes_of(&route->ssrc, sizeof route->ssrc));
}

void *ssrc_route_find(table *routes, uint32_t ssrc) {
  table_entry *entry = table_find(routes, bytes_of(&ssrc, sizeof ssrc));
  return entry ? OWNER(entry, ssrc_route, entry)->owner : NULL;
}

void rtp_session_init(rtp_session *session, weir_core *core, ice_agent *ice, controller *congestion,
                      weir_transport_stats *stats, void *user) {
  *session = (rtp_session){
      .core = core, .user = user, .ice = ice, .stats = stats, .controller = congestion};
  session->ssrc = random_u32() | 1;
  list_init(&session->senders);
  list_init(&session->receivers);
  feedback_init(&session->feedback, core);
}

void rtp_session_release(rtp_session *session) {
  LIST_EACH(sender, &session->senders, weir_sender, session_link) sender_leave(sender);
  LIST_EACH(receiver, &session->receivers, weir_receiver, session_link) receiver_leave(receiver);
  rtp_session_set_srtp(session, NULL);
  feedback_release(&session->feedback);
}

void rtp_session_set_srtp(rtp_session *session, srtp_session *srtp) {
  srtp_session_destroy(session->srtp);
  session->srtp = srtp;
  LIST_EACH(sender, &session->senders, weir_sender, session_link) sender_refresh(sender);
  if (srtp) return;
  LIST_EACH(receiver, &session->receivers, weir_receiver, session_link) receiver_rest(receiver);
}

static void count_rejection(rtp_session *session, weir_bytes packet, srtp_verdict verdict) {
  bool replayed = verdict == SRTP_REPLAYED;
  (*(replayed ? &session->stats->srtp_replayed : &session->stats->srtp_failed_authentication))++;
  if (is_rtcp(packet.data)) return;
  reader in = reader_of(packet);
  read_bytes(&in, RTP_HEADER_BYTES - sizeof(uint32_t));
  weir_receiver *receiver = ssrc_route_find(&session->receivers_by_ssrc, read_u32(&in));
  if (receiver) receiver_count_rejection(receiver, replayed);
}

bool rtp_session_receive(rtp_session *session, uint8_t *data, size_t size) {
  if (!session->srtp || size < RTP_HEADER_BYTES || size > MAX_INCOMING_BYTES) {
    session->stats->packets_ignored++;
    return false;
  }
  bool rtcp = is_rtcp(data);
  srtp_verdict verdict = srtp_session_unprotect(session->srtp, data, &size, rtcp);
  if (verdict != SRTP_AUTHENTIC) {
    if (verdict != SRTP_NO_MEMORY) count_rejection(session, bytes_of(data, size), verdict);
    return false;
  }
  (rtcp ? route_rtcp : route_rtp)(session, bytes_of(data, size));
  return true;
}

static size_t protect_and_send(rtp_session *session, writer *out, bool rtcp) {
  size_t size = out->size;
  if (out->failed || !session->srtp ||
      !srtp_session_protect(session->srtp, out->data, &size, rtcp)) {
    return out->size;
  }
  ice_agent_send(session->ice, bytes_of(out->data, size));
  return size;
}

void rtp_session_send(rtp_session *session, writer *out, bool is_tracked) {
  size_t size = protect_and_send(session, out, false);
  if (controller_note_media(session->controller, size, is_tracked))
    rtp_session_review_bitrate(session);
}

writer rtp_session_begin_feedback(const rtp_session *session, packet_buffer *buffer) {
  writer out = packet_writer(buffer);
  if (session->reduced_size) return out;
  rtcp_write_receiver_report(&out, session->ssrc, NULL);
  rtcp_write_cname(&out, session->ssrc, session->cname);
  return out;
}

void rtp_session_send_rtcp(rtp_session *session, writer *out) {
  protect_and_send(session, out, true);
}

weir_time rtp_session_rtt(const rtp_session *session) {
  if (session->rtt && session->core->now - session->rtt_at < RTT_LIFETIME) {
    return session->rtt;
  }
  weir_time checked = ice_agent_rtt(session->ice);
  return checked ? checked : DEFAULT_RTT;
}

double rtp_session_bitrate(const rtp_session *session) {
  double remb = session->remb_bitrate;
  if (!session->controller->active) return remb;
  double target = controller_media_bitrate(session->controller);
  return remb > 0 ? MIN_OF(remb, target) : target;
}

static bool differs(double bitrate, double from, double step) {
  return bitrate < (1 - step) * from || bitrate > (1 + step) * from;
}

void rtp_session_review_bitrate(rtp_session *session) {
  weir_time now = session->core->now;
  double bitrate = rtp_session_bitrate(session);
  // On a full path, steps as coarse as the reports' would make the queue swing.
  double step = pacer_is_on_full_path(&session->controller->pacer) ? FINE_STEP : COARSE_STEP;
  bool reports = differs(bitrate, session->reported_bitrate, COARSE_STEP) ||
                 now - session->estimate_reported_at >= ESTIMATE_INTERVAL;
  if (reports || differs(bitrate, session->shared_bitrate, step))
    rtp_session_share_bitrate(session);
  if (!reports) return;
  session->estimate_reported_at = now;
  session->reported_bitrate = bitrate;
  if (!session->controller->active) return;
  weir_estimate estimate = controller_take_estimate(session->controller);
  estimate.target_bitrate = bitrate;
  session->core->callbacks.on_sender_bandwidth_estimation(session->user, &estimate);
}

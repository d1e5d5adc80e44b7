#include "rtp/router.h"

#include "rtp/receiver.h"
#include "rtp/sender.h"

static bool is_named(const char *name, weir_bytes given) {
  return bytes_equal(bytes_of_text(name), given);
}

// A sender stops naming a stream once it has heard a report on it.
static bool may_be_for(const weir_receiver *receiver, weir_bytes mid, weir_bytes rid) {
  const weir_rtp_settings *settings = &receiver->settings;
  return (mid.size == 0 || is_named(settings->mid, mid)) &&
         (rid.size == 0 || !settings->rid[0] || is_named(settings->rid, rid));
}

static weir_receiver *find_by_name(rtp_session *session, weir_bytes mid, weir_bytes rid) {
  LIST_EACH(receiver, &session->receivers, weir_receiver, session_link) {
    bool found = receiver->settings.rid[0] ? rid.size > 0 : mid.size > 0;
    if (found && may_be_for(receiver, mid, rid)) return receiver;
  }
  return NULL;
}

static weir_receiver *find_by_payload_type(rtp_session *session, uint8_t type, bool signalled) {
  weir_receiver *found = NULL;
  LIST_EACH(receiver, &session->receivers, weir_receiver, session_link) {
    const weir_rtp_settings *settings = &receiver->settings;
    if (!settings->active || settings->rid[0] || (settings->stream_count > 0) != signalled)
      continue;
    if (!receiver_find_codec(receiver, type)) continue;
    if (found) return NULL;
    found = receiver;
  }
  return found;
}

// RFC 8843 §9.2 and RFC 8852
static weir_receiver *find_receiver(rtp_session *session, const rtp_packet *packet) {
  weir_receiver *known = ssrc_route_find(&session->receivers_by_ssrc, packet->ssrc);
  const rtp_extensions *names = &packet->extensions;
  weir_bytes rid = names->repaired_rid.size > 0 ? names->repaired_rid : names->rid;
  if (known && may_be_for(known, names->mid, rid)) return known;
  known = names->mid.size + rid.size > 0 ? find_by_name(session, names->mid, rid) : NULL;
  if (known || names->mid.size > 0) return known;
  known = find_by_payload_type(session, packet->payload_type, false);
  return known ? known : find_by_payload_type(session, packet->payload_type, true);
}

void route_rtp(rtp_session *session, weir_bytes bytes) {
  rtp_packet packet;
  if (!rtp_parse(&packet, bytes, &session->extensions)) {
    session->stats->packets_ignored++;
    return;
  }
  // Even a packet that nobody takes, such as a probe, tells of the path.
  feedback_note_arrival(&session->feedback, &packet);
  weir_receiver *receiver = find_receiver(session, &packet);
  if (!receiver || !receiver_receive(receiver, &packet)) session->stats->packets_ignored++;
}

static weir_sender *read_sender(rtp_session *session, reader *in) {
  uint32_t ssrc = read_u32(in);
  return in->failed ? NULL : ssrc_route_find(&session->senders_by_ssrc, ssrc);
}

static void read_report(rtp_session *session, rtcp_packet *packet) {
  reader *in = &packet->body;
  uint32_t ssrc = read_u32(in);
  if (packet->type == RTCP_SENDER_REPORT) {
    rtcp_sender_info info = rtcp_read_sender_info(in);
    weir_receiver *receiver = ssrc_route_find(&session->receivers_by_ssrc, ssrc);
    if (receiver && !in->failed) receiver_read_report(receiver, ssrc, &info);
  }
  for (unsigned i = 0; i < packet->count; i++) {
    rtcp_report_block block = rtcp_read_report_block(in);
    weir_sender *sender = ssrc_route_find(&session->senders_by_ssrc, block.ssrc);
    if (sender && !in->failed) sender_read_report(sender, &block);
  }
}

static void read_bye(rtp_session *session, rtcp_packet *packet) {
  for (unsigned i = 0; i < packet->count; i++) {
    uint32_t ssrc = read_u32(&packet->body);
    weir_receiver *receiver = ssrc_route_find(&session->receivers_by_ssrc, ssrc);
    if (receiver && !packet->body.failed) receiver_read_bye(receiver, ssrc);
  }
}

static void read_transport_feedback(rtp_session *session, rtcp_packet *packet) {
  read_u32(&packet->body);
  weir_sender *sender = read_sender(session, &packet->body);
  if (packet->count == RTCP_NACK && sender) sender_read_nack(sender, packet->body);
  if (packet->count != RTCP_TWCC) return;
  controller_read_feedback(session->controller, packet->body);
  rtp_session_review_bitrate(session);
}

static void read_remb(rtp_session *session, reader *in) {
  double bitrate = 0;
  if (!rtcp_read_remb(in, &bitrate)) return;
  session->remb_bitrate = CLAMP(bitrate, MIN_BITRATE, MAX_BITRATE);
  while (in->left > 0) {
    const weir_sender *sender = read_sender(session, in);
    if (sender) session->core->callbacks.on_bandwidth_estimation(sender->user, bitrate);
  }
  rtp_session_review_bitrate(session);
}

static void read_payload_feedback(rtp_session *session, rtcp_packet *packet) {
  reader *in = &packet->body;
  read_u32(in);
  weir_sender *sender = read_sender(session, in);
  if (packet->count == RTCP_PLI && sender) sender_read_pli(sender);
  if (packet->count == RTCP_APPLICATION) read_remb(session, in);
  while (packet->count == RTCP_FIR && in->left >= 8) {
    sender = read_sender(session, in);
    uint8_t number = (uint8_t)(read_u32(in) >> 24);
    if (sender) sender_read_fir(sender, number);
  }
}

void route_rtcp(rtp_session *session, weir_bytes compound) {
  reader in = reader_of(compound);
  rtcp_packet packet;
  while (rtcp_next(&in, &packet)) {
    switch (packet.type) {
      case RTCP_SENDER_REPORT:
      case RTCP_RECEIVER_REPORT:
        read_report(session, &packet);
        break;
      case RTCP_BYE:
        read_bye(session, &packet);
        break;
      case RTCP_TRANSPORT_FEEDBACK:
        read_transport_feedback(session, &packet);
        break;
      case RTCP_PAYLOAD_FEEDBACK:
        read_payload_feedback(session, &packet);
        break;
      default:
        break;
    }
  }
}

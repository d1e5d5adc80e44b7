// The RTP and RTCP of one transport: what its senders and receivers share.
#ifndef WEIR_RTP_SESSION_H
#define WEIR_RTP_SESSION_H

#include "congestion/controller.h"
#include "ice/agent.h"
#include "rtp/feedback.h"
#include "rtp/packet.h"
#include "srtp/session.h"

enum { MAX_PLAIN_BYTES = MAX_PACKET_BYTES - SRTP_OVERHEAD_BYTES };

// Where a packet is written and then encrypted.
typedef struct packet_buffer {
  _Alignas(4) uint8_t bytes[MAX_PLAIN_BYTES + SRTP_SLACK_BYTES];
} packet_buffer;

static inline writer packet_writer(packet_buffer *buffer) {
  return writer_of(buffer->bytes, MAX_PLAIN_BYTES);
}

// Leads an SSRC to the sender or receiver that embeds this.
typedef struct ssrc_route {
  table_entry entry;
  uint32_t ssrc;
  void *owner;
} ssrc_route;

void ssrc_route_put(table *routes, ssrc_route *route, uint32_t ssrc, void *owner);
void *ssrc_route_find(table *routes, uint32_t ssrc);

typedef struct rtp_session {
  weir_core *core;
  void *user;  // the connection's
  ice_agent *ice;
  weir_transport_stats *stats;
  srtp_session *srtp;  // NULL while media cannot flow
  list senders, receivers;
  table senders_by_ssrc, receivers_by_ssrc;
  weir_extension_ids extensions;  // of all the receivers, which BUNDLE makes agree

  // For RTCP that is about receiving.
  uint32_t ssrc;
  char cname[WEIR_MAX_NAME_BYTES + 1];
  bool reduced_size;

  weir_time rtt;  // from receiver reports
  weir_time rtt_at;
  feedback feedback;
  controller *controller;  // the transport's
  double remb_bitrate;     // the peer's, or 0
  double shared_bitrate, reported_bitrate;
  weir_time estimate_reported_at;
} rtp_session;

void rtp_session_init(rtp_session *session, weir_core *core, ice_agent *ice, controller *congestion,
                      weir_transport_stats *stats, void *user);
// Its senders and receivers fall idle.
void rtp_session_release(rtp_session *session);
// Takes over `srtp`. NULL stops the media.
void rtp_session_set_srtp(rtp_session *session, srtp_session *srtp);

// Returns whether the packet was authentic.
bool rtp_session_receive(rtp_session *session, uint8_t *data, size_t size);
// `out` is a packet_writer. A packet that `is_tracked` has used the controller's next number.
void rtp_session_send(rtp_session *session, writer *out, bool is_tracked);
// Starts a packet of feedback, with the report before it that a peer without RFC 5506 needs.
writer rtp_session_begin_feedback(const rtp_session *session, packet_buffer *buffer);
void rtp_session_send_rtcp(rtp_session *session, writer *out);

weir_time rtp_session_rtt(const rtp_session *session);
// What the media may send in all, or 0 if the peer has given no feedback to tell.
double rtp_session_bitrate(const rtp_session *session);
// Gives each sender its share of that.
void rtp_session_share_bitrate(rtp_session *session);
// Does so, and reports the estimate, if it has changed by enough or not been reported for a while.
void rtp_session_review_bitrate(rtp_session *session);

#endif

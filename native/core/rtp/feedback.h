// Tells the peer how its packets fare, whether or not anyone reads them: by transport-wide feedback
// or, for a peer without it, by a REMB figure that we work out ourselves.
#ifndef WEIR_RTP_FEEDBACK_H
#define WEIR_RTP_FEEDBACK_H

#include "congestion/nada.h"
#include "rtcp/twcc.h"
#include "rtp/packet.h"
#include "runtime/core.h"

typedef struct feedback {
  timer timer;  // runs only while packets come
  arrival_log log;
  uint32_t media_ssrc;
  bool twcc;  // was negotiated

  struct remb_estimator {
    path path;
    nada nada;
  } * remb;  // from the first packet that needs it
  int64_t send_ticks;
  uint32_t timed_ssrc;  // without absolute send times, the stream whose timestamps stand in
  weir_time timed_at;
  double remb_sent;
  weir_time remb_sent_at;
} feedback;

void feedback_init(feedback *self, weir_core *core);
void feedback_release(feedback *self);
void feedback_note_arrival(feedback *self, const rtp_packet *packet);
// For a packet of a codec that has REMB.
void feedback_note_for_remb(feedback *self, const rtp_packet *packet, uint32_t clock_rate);

#endif

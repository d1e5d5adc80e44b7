// One incoming SSRC. Its packets are always counted and reported on; they are put in order,
// repaired and assembled only while its track is read.
#ifndef WEIR_RTP_STREAM_H
#define WEIR_RTP_STREAM_H

#include "bitstream/bitstream.h"
#include "frames/track.h"
#include "rtp/depacketizer.h"
#include "rtp/frame_rate.h"
#include "rtp/reception.h"
#include "rtp/session.h"
#include "rtp/timeline.h"

typedef struct rtp_stream {
  weir_receiver *receiver;
  weir_codec_settings codec;  // of the last packet with media
  reception reception;
  stream_clock clock;
  reorder reorder;
  depacketizer depacketizer;
  timer repair_timer, report_timer;
  weir_time first_report_at;
  int64_t report_count;
  uint32_t remote_rtp_timestamp;  // of the last sender report
  uint8_t fir_number, quarter_turns;
  frame_rate frame_rate;
  picture_format format;
  weir_receiver_stats stats;
} rtp_stream;

rtp_stream *rtp_stream_create(weir_receiver *receiver, uint32_t ssrc);
void rtp_stream_destroy(rtp_stream *stream);
// Frees every payload that it holds.
void rtp_stream_drain(rtp_stream *stream);
void rtp_stream_receive(rtp_stream *stream, const rtp_packet *packet,
                        const weir_codec_settings *codec);
void rtp_stream_receive_rtx(rtp_stream *stream, const rtp_packet *packet,
                            const weir_codec_settings *codec);
void rtp_stream_read_report(rtp_stream *stream, const rtcp_sender_info *info);
void rtp_stream_request_keyframe(rtp_stream *stream);
weir_receiver_stats rtp_stream_stats(const rtp_stream *stream);

#endif

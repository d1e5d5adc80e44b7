// RTCP on the wire: RFC 3550 §6, with the feedback of RFC 4585 and RFC 5104, and REMB.
#ifndef WEIR_RTCP_PACKET_H
#define WEIR_RTCP_PACKET_H

#include "base/cursor.h"

enum rtcp_type {
  RTCP_SENDER_REPORT = 200,
  RTCP_RECEIVER_REPORT = 201,
  RTCP_SOURCE_DESCRIPTION = 202,
  RTCP_BYE = 203,
  RTCP_TRANSPORT_FEEDBACK = 205,
  RTCP_PAYLOAD_FEEDBACK = 206,
};

enum rtcp_transport_format { RTCP_NACK = 1, RTCP_TWCC = 15 };
enum rtcp_payload_format { RTCP_PLI = 1, RTCP_FIR = 4, RTCP_APPLICATION = 15 };

// One packet of a compound.
typedef struct rtcp_packet {
  unsigned type;
  unsigned count;  // or the format, for feedback
  reader body;
} rtcp_packet;

typedef struct rtcp_sender_info {
  uint64_t ntp;
  uint32_t rtp_timestamp, packets, bytes;
} rtcp_sender_info;

typedef struct rtcp_report_block {
  uint32_t ssrc;
  uint8_t fraction_lost;
  int32_t packets_lost;
  uint32_t highest_sequence, jitter_ticks;
  uint32_t last_report, delay_since_report;  // in the middle bits of NTP
} rtcp_report_block;

// Returns false at the end, or at a packet that is malformed.
bool rtcp_next(reader *compound, rtcp_packet *packet);
rtcp_sender_info rtcp_read_sender_info(reader *in);
rtcp_report_block rtcp_read_report_block(reader *in);
// After the feedback's two SSRCs. Leaves `in` at the SSRCs that the figure is for.
bool rtcp_read_remb(reader *in, double *bitrate);

// These return where the packet starts, for rtcp_end.
size_t rtcp_begin(writer *out, unsigned type, unsigned count, uint32_t ssrc);
size_t rtcp_begin_feedback(writer *out, unsigned type, unsigned format, uint32_t ssrc,
                           uint32_t media_ssrc);
void rtcp_end(writer *out, size_t start);

void rtcp_write_sender_report(writer *out, uint32_t ssrc, const rtcp_sender_info *info);
// `block` may be NULL.
void rtcp_write_receiver_report(writer *out, uint32_t ssrc, const rtcp_report_block *block);
void rtcp_write_cname(writer *out, uint32_t ssrc, const char *cname);
void rtcp_write_remb(writer *out, uint32_t ssrc, double bitrate, const uint32_t *media_ssrcs,
                     size_t count);

// `wall` is microseconds since 1970.
uint64_t ntp_of(weir_time wall);
weir_time wall_of_ntp(uint64_t ntp);
static inline uint32_t ntp_middle(uint64_t ntp) {
  return (uint32_t)(ntp >> 16);
}
enum { NTP_MIDDLE_RATE = 65536 };

#endif

#include "rtcp/packet.h"

enum { VERSION = 2, PADDING_BIT = 0x20, CNAME_ITEM = 1, REMB_NAME = 0x52454d42, REMB_BITS = 18 };

#define SECONDS_FROM_1900_TO_1970 2208988800U

bool rtcp_next(reader *compound, rtcp_packet *packet) {
  unsigned first = read_u8(compound);
  packet->count = first & 31;
  packet->type = read_u8(compound);
  weir_bytes body = read_bytes(compound, (size_t)read_u16(compound) * 4);
  if (compound->failed || first >> 6 != VERSION) return false;
  size_t padding = first & PADDING_BIT && body.size > 0 ? body.data[body.size - 1] : 0;
  if (padding > body.size) return false;
  packet->body = reader_of(bytes_of(body.data, body.size - padding));
  return true;
}

rtcp_sender_info rtcp_read_sender_info(reader *in) {
  rtcp_sender_info info;
  info.ntp = read_u64(in);
  info.rtp_timestamp = read_u32(in);
  info.packets = read_u32(in);
  info.bytes = read_u32(in);
  return info;
}

rtcp_report_block rtcp_read_report_block(reader *in) {
  rtcp_report_block block;
  block.ssrc = read_u32(in);
  block.fraction_lost = read_u8(in);
  block.packets_lost = (int32_t)unwrap(0, read_u24(in), 24);
  block.highest_sequence = read_u32(in);
  block.jitter_ticks = read_u32(in);
  block.last_report = read_u32(in);
  block.delay_since_report = read_u32(in);
  return block;
}

bool rtcp_read_remb(reader *in, double *bitrate) {
  if (read_u32(in) != REMB_NAME) return false;
  size_t count = read_u8(in);
  uint32_t figure = read_u24(in);
  *bitrate = (figure & ((1U << REMB_BITS) - 1)) * (double)((uint64_t)1 << (figure >> REMB_BITS));
  weir_bytes ssrcs = read_bytes(in, count * 4);
  if (in->failed) return false;
  *in = reader_of(ssrcs);
  return true;
}

size_t rtcp_begin(writer *out, unsigned type, unsigned count, uint32_t ssrc) {
  size_t start = out->size;
  write_u8(out, VERSION << 6 | count);
  write_u8(out, type);
  write_u16(out, 0);
  write_u32(out, ssrc);
  return start;
}

size_t rtcp_begin_feedback(writer *out, unsigned type, unsigned format, uint32_t ssrc,
                           uint32_t media_ssrc) {
  size_t start = rtcp_begin(out, type, format, ssrc);
  write_u32(out, media_ssrc);
  return start;
}

void rtcp_end(writer *out, size_t start) {
  write_padding_to_4(out);
  rewrite_u16(out, start + 2, (out->size - start) / 4 - 1);
}

void rtcp_write_sender_report(writer *out, uint32_t ssrc, const rtcp_sender_info *info) {
  size_t start = rtcp_begin(out, RTCP_SENDER_REPORT, 0, ssrc);
  write_u64(out, info->ntp);
  write_u32(out, info->rtp_timestamp);
  write_u32(out, info->packets);
  write_u32(out, info->bytes);
  rtcp_end(out, start);
}

void rtcp_write_receiver_report(writer *out, uint32_t ssrc, const rtcp_report_block *block) {
  size_t start = rtcp_begin(out, RTCP_RECEIVER_REPORT, block != NULL, ssrc);
  if (block) {
    write_u32(out, block->ssrc);
    write_u8(out, block->fraction_lost);
    write_u24(out, (uint32_t)block->packets_lost);
    write_u32(out, block->highest_sequence);
    write_u32(out, block->jitter_ticks);
    write_u32(out, block->last_report);
    write_u32(out, block->delay_since_report);
  }
  rtcp_end(out, start);
}

void rtcp_write_cname(writer *out, uint32_t ssrc, const char *cname) {
  size_t start = rtcp_begin(out, RTCP_SOURCE_DESCRIPTION, 1, ssrc);
  write_u8(out, CNAME_ITEM);
  write_u8(out, strlen(cname));
  write_bytes(out, bytes_of_text(cname));
  write_u8(out, 0);  // the end of the items
  rtcp_end(out, start);
}

void rtcp_write_remb(writer *out, uint32_t ssrc, double bitrate, const uint32_t *media_ssrcs,
                     size_t count) {
  uint64_t mantissa = (uint64_t)bitrate;
  uint64_t exponent = 0;
  for (; mantissa >> REMB_BITS; mantissa >>= 1) exponent++;
  size_t start = rtcp_begin_feedback(out, RTCP_PAYLOAD_FEEDBACK, RTCP_APPLICATION, ssrc, 0);
  write_u32(out, REMB_NAME);
  write_u8(out, count);
  write_u24(out, exponent << REMB_BITS | mantissa);
  for (size_t i = 0; i < count; i++) write_u32(out, media_ssrcs[i]);
  rtcp_end(out, start);
}

uint64_t ntp_of(weir_time wall) {
  uint64_t seconds = (uint64_t)(wall / WEIR_SECOND) + SECONDS_FROM_1900_TO_1970;
  return seconds << 32 | ((uint64_t)(wall % WEIR_SECOND) << 32) / WEIR_SECOND;
}

// The subtraction wraps, which carries it past the end of NTP's era in 2036.
weir_time wall_of_ntp(uint64_t ntp) {
  uint32_t seconds = (uint32_t)(ntp >> 32) - SECONDS_FROM_1900_TO_1970;
  return seconds * WEIR_SECOND + (weir_time)(((ntp & UINT32_MAX) * WEIR_SECOND + INT32_MAX) >> 32);
}

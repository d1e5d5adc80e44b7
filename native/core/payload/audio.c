// Opus (RFC 7587) and G.711 (RFC 3551), whose frames travel as they are.
#include "base/util.h"
#include "payload/format.h"

enum { OPUS_MAX_TICKS = 5760, G711_SPLIT_BYTES = 960 };  // both 120 ms

// From the table-of-contents byte, RFC 6716 §3.1. 0 if it is malformed.
static int64_t opus_duration(weir_bytes frame) {
  static const int silk[] = {480, 960, 1920, 2880};
  unsigned configuration = frame.data[0] >> 3;
  unsigned code = frame.data[0] & 3;
  int each = 120 << (configuration & 3);
  if (configuration < 16) each = silk[configuration & (configuration < 12 ? 3 : 1)];
  int count = code == 0 ? 1 : 2;
  if (code == 3) count = frame.size > 1 ? frame.data[1] & 0x3f : 0;
  return count * each <= OPUS_MAX_TICKS ? count * each : 0;
}

static const char *import_opus(parameter_sets *unused, weir_bytes bytes, weir_frame **frame) {
  (void)unused;
  if (bytes.size >= 4 && memcmp(bytes.data, "OggS", 4) == 0) {
    return "this is an Ogg page; write the Opus packets inside it, one at a time";
  }
  if (opus_duration(bytes) == 0) return "not an Opus packet";
  if (bytes.size > WEIR_MAX_PAYLOAD_BYTES) {
    return "an Opus packet may have at most 1100 bytes; lower the bitrate or the frame duration";
  }
  return import_as_it_is(bytes, true, frame);
}

static bool packetize_opus(packetizer *cursor, rtp_payload *out) {
  if (cursor->at > 0 || cursor->frame.size > WEIR_MAX_PAYLOAD_BYTES) return false;
  cursor->at = cursor->frame.size;
  *out = (rtp_payload){.size = (uint16_t)cursor->at, .last = true};
  return true;
}

static int64_t g711_duration(weir_bytes frame) {
  return (int64_t)frame.size;
}

static const char *import_g711(parameter_sets *unused, weir_bytes bytes, weir_frame **frame) {
  (void)unused;
  return import_as_it_is(bytes, true, frame);
}

static bool packetize_g711(packetizer *cursor, rtp_payload *out) {
  size_t size = MIN_OF(cursor->frame.size - cursor->at, G711_SPLIT_BYTES);
  *out = (rtp_payload){.offset = (uint32_t)cursor->at, .size = (uint16_t)size};
  cursor->at += size;
  out->last = cursor->at == cursor->frame.size;
  return size > 0;
}

const payload_format opus_format = {.mime_type = "audio/opus",
                                    .clock_rate = 48000,
                                    .import = import_opus,
                                    .next_payload = packetize_opus,
                                    .duration_ticks = opus_duration};
const payload_format pcmu_format = {.mime_type = "audio/PCMU",
                                    .clock_rate = 8000,
                                    .import = import_g711,
                                    .next_payload = packetize_g711,
                                    .duration_ticks = g711_duration};
const payload_format pcma_format = {.mime_type = "audio/PCMA",
                                    .clock_rate = 8000,
                                    .import = import_g711,
                                    .next_payload = packetize_g711,
                                    .duration_ticks = g711_duration};
// Senders make its packets themselves (rtp/dtmf.c).
const payload_format dtmf_format = {.mime_type = "audio/telephone-event"};

// Every payload format and bitstream reader, from both sides: packets from a peer, and frames from
// the user. What comes out is cut into packets again, or played if it is audio.
#include "bitstream/bitstream.h"
#include "codec/jitter_buffer.h"
#include "fuzz/fuzz.h"
#include "payload/format.h"
#include "video/video.h"
#include "weir_bitstream.h"
#include "weir_frames.h"

// The argument is the codec.
enum action { PACKET, LAST_PACKET, WRITE, WRITE_LONG, PARAMETERS, ACTIONS };

static struct {
  assembly partial;
  parameter_sets parameters;
  weir_ingest *ingest;
  picture_format format;
  weir_inspector *inspector;
} codecs[WEIR_CODEC_COUNT];
static jitter_buffer *playout;
static weir_time now;

const weir_bytes *sample_payloads(weir_codec codec) {
  static const char *const samples[WEIR_CODEC_COUNT][4] = {
      [WEIR_CODEC_OPUS] = {"78 8b2c51a7 19f0", "fb 82 03 aabbcc ddee"},
      [WEIR_CODEC_PCMU] = {"ff7f00fe"},
      [WEIR_CODEC_PCMA] = {"d555d555"},
      [WEIR_CODEC_DTMF] = {"01 0a 00a0"},
      [WEIR_CODEC_VP8] = {"90 f0 8001 02 23 100000 9d012a 4001 b400", "00 aabb"},
      [WEIR_CODEC_H264] = {"78 0017 6764000cacd941419f9f011000000300100000030320f1 0004 68ce3c80",
                           "7c85 88", "7c45 80"},
      [WEIR_CODEC_VP9] = {"ae 8001 00 00 38 00a0005a 014000b4 01 04 01 82498342 0013f00b36",
                          "fc 8001 03 03 02 86aa"},
      [WEIR_CODEC_AV1] = {"68 0c 08 000000043cfeccdaf90040 30 10", "90 aa"},
      [WEIR_CODEC_H265] = {"6001 0003 40010c 001a 420101016000000300900000030000030"
                           "03ca00a080b9f796566 0003 4401c1",
                           "6201 93 af", "6201 53 01"},
  };
  static weir_bytes payloads[COUNT_OF(samples[0])];
  for (size_t i = 0; i < COUNT_OF(payloads); i++) {
    payloads[i] = from_hex(samples[codec][i] ? samples[codec][i] : "");
  }
  return payloads;
}

static void check_payloads(const payload_format *format, const weir_frame *frame) {
  packetizer cursor = packetizer_of(frame);
  rtp_payload part;
  size_t count = 0;
  for (bool ended = false; format->next_payload(&cursor, &part); ended = part.last) {
    CHECK(!ended && ++count <= frame->size + 1);
    CHECK(part.prefix_size <= sizeof part.prefix && part.offset + part.size <= frame->size);
    CHECK(part.prefix_size + part.size <= WEIR_MAX_PAYLOAD_BYTES);
  }
}

static void play(weir_codec codec, const fuzz_step *step) {
  static playout_stats stats;
  if (!playout) playout = jitter_buffer_create(&stats);
  weir_frame *frame = weir_frame_copy_of(step_bytes(step));
  int64_t sequence = now / PCM_TICK + step->argument / WEIR_CODEC_COUNT;
  frame->codec = codec;
  frame->rtp_timestamp =
      (uint32_t)ticks_of(sequence * PCM_TICK, payload_format_of(codec)->clock_rate);
  jitter_buffer_add(playout, frame, sequence, now);
  weir_frame_unref(frame);
  pcm_block block;
  if (jitter_buffer_play(playout, now, &block)) {
    test_touch(bytes_of(block.values, block.samples * block.channels * sizeof block.values[0]));
  }
}

static void drop_partial(weir_codec codec) {
  weir_frame_unref(codecs[codec].partial.frame);
  codecs[codec].partial = (assembly){0};
}

static void receive(weir_codec codec, const fuzz_step *step, bool last) {
  const payload_format *format = payload_format_of(codec);
  assembly *partial = &codecs[codec].partial;
  bool good = format->append(partial, step_bytes(step));
  if (good && last && partial->frame && format->finish(partial, &codecs[codec].parameters) &&
      partial->frame) {
    check_payloads(format, partial->frame);
  }
  if (!good || last) drop_partial(codec);
}

// On the bytes as they came, since a frame's block has room to spare that would hide an overrun.
static void read_bitstream(weir_codec codec, weir_bytes bytes) {
  payload_picture_format(codec, bytes, &codecs[codec].format);
  payload_is_b_frame(codec, bytes, &codecs[codec].format);
  bitstream_has_recovery_point(bytes);
  if (codec < WEIR_CODEC_VP8 || codec > WEIR_CODEC_VP9) return;
  if (!codecs[codec].inspector)
    codecs[codec].inspector = weir_inspector_create(codec, video_size_is_allowed);
  weir_inspector_read(codecs[codec].inspector, bytes, &(int){0});
}

static void write_frame(weir_codec codec, weir_bytes bytes) {
  read_bitstream(codec, bytes);
  weir_frame *frame = NULL;
  const char *error = weir_ingest_frame(codecs[codec].ingest, bytes, now, &frame);
  CHECK(!error || !frame);
  if (frame) check_payloads(payload_format_of(codec), frame);
  weir_frame_unref(frame);
}

static void take_step(const fuzz_step *step) {
  enum action action = step->action % ACTIONS;
  weir_codec codec = step->argument % WEIR_CODEC_COUNT;
  if (codec == WEIR_CODEC_DTMF) return;
  now += PCM_TICK;
  if (!codecs[codec].ingest) codecs[codec].ingest = weir_ingest_create(codec);
  if (action == PARAMETERS) weir_ingest_set_parameters(codecs[codec].ingest, step_bytes(step));
  if (action == WRITE) write_frame(codec, step_bytes(step));
  if (action == WRITE_LONG && step->size < WEIR_MAX_PAYLOAD_BYTES) {
    uint8_t bytes[3 * WEIR_MAX_PAYLOAD_BYTES];
    memcpy(memset(bytes, 0x55, sizeof bytes), step->data, step->size);
    write_frame(codec, bytes_of(bytes, sizeof bytes));
  }
  if (action > LAST_PACKET) return;
  if (!weir_codec_is_video(codec)) {
    play(codec, step);
  } else if (step->size > 0) {
    receive(codec, step, action == LAST_PACKET);
  }
}

static void start(void) {
  now = WEIR_SECOND;
}

static void finish(void) {
  for (weir_codec codec = 0; codec < WEIR_CODEC_COUNT; codec++) {
    drop_partial(codec);
    parameter_sets_release(&codecs[codec].parameters);
    weir_inspector_destroy(codecs[codec].inspector);
    weir_ingest_destroy(codecs[codec].ingest);
  }
  memset(codecs, 0, sizeof codecs);
  jitter_buffer_destroy(playout);
  playout = NULL;
}

// A codec's packets, and then the frame that they make.
static void seed_codec(weir_codec codec) {
  const payload_format *format = payload_format_of(codec);
  assembly *partial = &codecs[codec].partial;
  for (const weir_bytes *payload = sample_payloads(codec); payload->size > 0; payload++) {
    seed_step(payload[1].size > 0 ? PACKET : LAST_PACKET, codec, *payload);
    if (format->video) CHECK(format->append(partial, *payload));
    if (!format->video) seed_step(WRITE, codec, *payload);
  }
  if (format->video) {
    CHECK(format->finish(partial, &codecs[codec].parameters) && partial->frame->key);
    for (enum action action = WRITE; action < ACTIONS; action++) {
      seed_step(action, codec, weir_frame_bytes(partial->frame));
    }
  }
  seed_end();
}

static void write_seeds(void) {
  for (weir_codec codec = 0; codec < WEIR_CODEC_COUNT; codec++) {
    if (codec != WEIR_CODEC_DTMF) seed_codec(codec);
  }
  finish();
  seed_step(PARAMETERS, WEIR_CODEC_H264, from_hex("0142c01f ff e1 0004 6742c01f 01 0004 68ce3c80"));
  seed_step(WRITE, WEIR_CODEC_H264, from_hex("00000003 658880"));
  seed_step(PARAMETERS, WEIR_CODEC_H265,
            from_hex("01 01 60000000 900000000000 3c f000 fc fd f8 f8 0000 0f 03"
                     "a0 0001 0003 40010c a1 0001 0003 420101 a2 0001 0003 4401c1"));
  seed_step(WRITE, WEIR_CODEC_H265, from_hex("00000003 2601af"));
  seed_end();
}

const fuzz_target payload_target = {"payload", write_seeds, start, take_step, finish};

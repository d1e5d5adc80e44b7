#include <stdlib.h>

#include "bitstream/nal.h"
#include "payload/format.h"
#include "support/test.h"
#include "weir.h"
#include "weir_frames.h"

#define SPS "00000001 6742c01f "
#define PPS "00000001 68ce3c80 "
#define IDR "00000001 658880 "

static weir_ingest *ingest;

// `expected` is NULL for no frame.
static void check_import(const char *input, const char *expected, bool key) {
  weir_frame *frame = NULL;
  CHECK(weir_ingest_frame(ingest, from_hex(input), WEIR_SECOND, &frame) == NULL);
  CHECK(expected
            ? frame && frame->key == key && bytes_equal(weir_frame_bytes(frame), from_hex(expected))
            : !frame);
  weir_frame_unref(frame);
}

static void check_refusal(const char *input, const char *cause) {
  weir_frame *frame = NULL;
  const char *error = weir_ingest_frame(ingest, from_hex(input), WEIR_SECOND, &frame);
  CHECK(error && strstr(error, cause) && !frame);
}

TEST(h264_in_any_framing_becomes_the_same_frame) {
  ingest = weir_ingest_create(WEIR_CODEC_H264);
  check_refusal(IDR, "SPS");
  check_refusal("ffd8ffe0 0010", "Annex B");
  check_import(SPS PPS IDR, SPS PPS IDR, true);
  check_import("000001 09f0 000001 6742c01f 000001 68ce3c80 0000 000001 658880 000001 0cff",
               SPS PPS IDR, true);
  check_import("00000004 6742c01f 00000004 68ce3c80 00000003 658880", SPS PPS IDR, true);
  check_import("0003 658880", SPS PPS IDR, true);
  check_import("00000001 419a01 00000001 410a02", "00000001 419a01 00000001 410a02", false);
  check_import("00000001 674d401f", NULL, false);
  check_import(IDR, "00000001 674d401f" PPS IDR, true);
  CHECK(weir_ingest_set_parameters(
            ingest, from_hex("0142c01f ff e1 0004 6742c01f 01 0004 68ce3c80")) == NULL);
  check_import(IDR, SPS PPS IDR, true);
  CHECK(weir_ingest_set_parameters(ingest, from_hex("0142c01f ff e1 0004 67")) != NULL);
  weir_ingest_destroy(ingest);
}

TEST(a_length_that_looks_like_a_start_code_is_read_as_a_length) {
  uint8_t bytes[4 + 300] = {0, 0, 1, 300 - 256};
  memset(bytes + 4, 0x41, 300);
  ingest = weir_ingest_create(WEIR_CODEC_H264);
  weir_frame *frame = NULL;
  CHECK(weir_ingest_frame(ingest, bytes_of(bytes, sizeof bytes), 1, &frame) == NULL);
  CHECK(frame->size == sizeof bytes && memcmp(frame->data + 4, bytes + 4, 300) == 0);
  weir_frame_unref(frame);
  weir_ingest_destroy(ingest);
}

static void append_random_unit(weir_frame **frame, weir_codec codec) {
  uint8_t bytes[5000];
  size_t size = test_chance(0.3) ? WEIR_MAX_PAYLOAD_BYTES - 8 + test_random(16)
                                 : 7 + test_random(1U << test_random(13));
  for (size_t i = 0; i < size; i++) bytes[i] = (uint8_t)(1 + test_random(255));
  writer header = writer_of(bytes, size);
  if (codec == WEIR_CODEC_AV1) {
    // A frame OBU with an extension, its size in as few bytes as it takes, and no keyframe.
    write_u16(&header, 0x3608);
    if (size == 131) size--;
    write_uint(&header, size < 131 ? size - 3 : ((size - 4) | 0x80) << 8 | (size - 4) >> 7,
               size < 131 ? 1 : 2);
    write_u8(&header, 0x30);
  } else if (codec == WEIR_CODEC_VP9) {
    write_u8(&header, 0x86);
  } else {
    write_uint(&header, codec == WEIR_CODEC_H265 ? 0x102 : 0x141, 5);
  }
  CHECK(weir_frame_append(frame, bytes_of(bytes, size)));
}

static weir_frame *random_frame(weir_codec codec) {
  static const uint8_t temporal_delimiter[] = {0x12, 0};
  weir_frame *frame =
      weir_frame_copy_of(bytes_of(temporal_delimiter, codec == WEIR_CODEC_AV1 ? 2 : 0));
  for (uint32_t units = 1 + test_random(4); units > 0; units--) append_random_unit(&frame, codec);
  return frame;
}

static void check_round_trip(weir_codec codec, bool spoil) {
  const payload_format *format = payload_format_of(codec);
  weir_frame *frame = random_frame(codec);
  packetizer cursor = packetizer_of(frame);
  rtp_payload part = {0};
  assembly partial = {0};
  parameter_sets parameters = {0};
  bool good = true;
  while (!part.last) {
    CHECK(format->next_payload(&cursor, &part));
    uint8_t buffer[WEIR_MAX_PAYLOAD_BYTES];
    writer out = writer_of(buffer, sizeof buffer);
    write_bytes(&out, bytes_of(part.prefix, part.prefix_size));
    write_bytes(&out, bytes_of(frame->data + part.offset, part.size));
    CHECK(!out.failed);
    size_t size = out.size;
    uint8_t *spoilt = spoil && test_chance(0.3) ? mutated(written(&out), &size) : NULL;
    good = good && format->append(&partial, bytes_of(spoilt ? spoilt : buffer, size));
    free(spoilt);
  }
  CHECK(!format->next_payload(&cursor, &part));
  good = good && partial.frame && format->finish(&partial, &parameters);
  CHECK(spoil || (good && bytes_equal(weir_frame_bytes(partial.frame), weir_frame_bytes(frame))));
  parameter_sets_release(&parameters);
  weir_frame_unref(partial.frame);
  weir_frame_unref(frame);
}

TEST(video_survives_being_cut_up_and_spoilt_packets_harm_nothing) {
  for (weir_codec codec = WEIR_CODEC_VP8; codec < WEIR_CODEC_COUNT; codec++) {
    for (int round = 0; round < 2000; round++) check_round_trip(codec, round % 2);
  }
}

static void check_cut_alike(const payload_format *format, const weir_frame *frame) {
  packetizer told = packetizer_of(frame), searching = told;
  searching.last_unit_size = 0;
  CHECK(told.last_unit_size > 0);
  rtp_payload part, expected;
  while (format->next_payload(&searching, &expected)) {
    CHECK(format->next_payload(&told, &part));
    CHECK(part.offset == expected.offset && part.size == expected.size &&
          part.last == expected.last);
    CHECK(bytes_equal(bytes_of(part.prefix, part.prefix_size),
                      bytes_of(expected.prefix, expected.prefix_size)));
  }
  CHECK(!format->next_payload(&told, &part));
}

TEST(a_written_frame_knows_where_a_search_would_find_its_last_unit) {
  for (int round = 0; round < 2000; round++) {
    weir_codec codec = round % 2 ? WEIR_CODEC_H264 : WEIR_CODEC_H265;
    const payload_format *format = payload_format_of(codec);
    weir_frame *input = random_frame(codec), *frame = NULL;
    CHECK(weir_frame_append(&input, bytes_of("\0\0\0", test_random(4))));
    parameter_sets parameters = {.annex_b = true};
    CHECK(!format->import(&parameters, weir_frame_bytes(input), &frame) && frame);
    check_cut_alike(format, frame);
    weir_frame_unref(input);
    weir_frame_unref(frame);
  }
}

TEST(reads_aggregated_h264_and_the_longest_vp8_descriptor) {
  assembly partial = {0};
  parameter_sets parameters = {0};
  CHECK(h264_format.append(&partial, from_hex("78 0004 6742c01f 0004 68ce3c80")));
  CHECK(h264_format.append(&partial, from_hex("7c85 88")) &&
        !h264_format.finish(&partial, &parameters));
  CHECK(h264_format.append(&partial, from_hex("7c45 80")) &&
        h264_format.finish(&partial, &parameters));
  CHECK(partial.frame->key && bytes_equal(weir_frame_bytes(partial.frame), from_hex(SPS PPS IDR)));
  weir_frame_unref(partial.frame);
  parameter_sets_release(&parameters);

  partial = (assembly){0};
  CHECK(!vp8_format.append(&partial, from_hex("80 f0 8001 02 03 aa")));
  CHECK(vp8_format.append(&partial, from_hex("90 f0 8001 02 03 aa")));
  CHECK(bytes_equal(weir_frame_bytes(partial.frame), from_hex("aa")));
  weir_frame_unref(partial.frame);
}

TEST(opus_durations_follow_the_table_of_contents) {
  static const struct {
    const char *hex;
    int ticks;
  } packets[] = {{"08", 960},  {"18", 2880},   {"60", 480}, {"78", 960}, {"80", 120},
                 {"f9", 1920}, {"fb03", 2880}, {"fb07", 0}, {"fb", 0}};
  for (size_t i = 0; i < COUNT_OF(packets); i++) {
    CHECK_EQUAL(opus_format.duration_ticks(from_hex(packets[i].hex)), packets[i].ticks);
  }
}

TEST(audio_written_with_jitter_is_evenly_timed_and_a_pause_is_kept) {
  ingest = weir_ingest_create(WEIR_CODEC_OPUS);
  for (weir_time i = 0; i < 200; i++) {
    weir_time due = (i < 100 ? 1000 : 2000) * WEIR_MS + i * 20 * WEIR_MS;
    weir_frame *frame = NULL;
    weir_time late = i % 100 ? test_random(50000) : 0;
    CHECK(weir_ingest_frame(ingest, from_hex("f8"), due + late, &frame) == NULL);
    CHECK_EQUAL(frame->timestamp, due);
    CHECK(frame->rtp_timestamp == due / WEIR_MS * 48);
    weir_frame_unref(frame);
  }
  weir_ingest_destroy(ingest);
}

// Returns how many frames were dropped in an hour. Each comes `step` after the last.
static unsigned write_an_hour(weir_time step, weir_time written_ahead) {
  ingest = weir_ingest_create(WEIR_CODEC_OPUS);
  weir_bytes packet = from_hex("f8");
  unsigned dropped = 0;
  for (weir_time i = 0; i < 180000; i++) {
    weir_time time = MAX_OF(i * step - written_ahead, 0);
    weir_frame *frame = NULL;
    CHECK(weir_ingest_frame(ingest, packet, time, &frame) == NULL);
    dropped += !frame;
    if (frame) CHECK_BETWEEN(frame->timestamp - time, 0, written_ahead + 50 * WEIR_MS);
    weir_frame_unref(frame);
  }
  weir_ingest_destroy(ingest);
  return dropped;
}

TEST(audio_from_a_fast_clock_loses_a_frame_now_and_then_and_stays_in_time) {
  CHECK_BETWEEN(write_an_hour(19996, 0), 33, 36);  // 200 ppm
  CHECK_EQUAL(write_an_hour(20000, 500 * WEIR_MS), 0);
}

TEST(h265_takes_its_parameter_sets_from_an_hvcc_record) {
  ingest = weir_ingest_create(WEIR_CODEC_H265);
  check_refusal("00000001 2601af", "SPS");
  CHECK(weir_ingest_set_parameters(
            ingest, from_hex("01 01 60000000 900000000000 3c f000 fc fd f8 f8 0000 0f 03"
                             "a0 0001 0003 40010c a1 0001 0003 420101 a2 0001 0003 4401c1")) ==
        NULL);
  check_import("00000003 460110 00000003 2601af",
               "00000001 40010c 00000001 420101 00000001 4401c1 00000001 2601af", true);
  check_import("000001 0201d0", "00000001 0201d0", false);
  weir_ingest_destroy(ingest);
}

TEST(av1_gets_its_delimiter_sizes_and_sequence_header) {
  ingest = weir_ingest_create(WEIR_CODEC_AV1);
  check_refusal("3202 10aa", "sequence header");
  check_refusal("3205 10aa", "not an AV1");
  check_import("0a01 00 7a01 ff 30 10aa", "1200 0a01 00 3202 10aa", true);
  check_import("1200 3202 10bb", "1200 0a01 00 3202 10bb", true);
  check_import("1200 3202 30cc", "1200 3202 30cc", false);
  weir_ingest_destroy(ingest);
}

TEST(vp9_layers_become_a_superframe) {
  assembly partial = {0};
  CHECK(vp9_format.append(&partial,
                          from_hex("ae 8001 00 00 38 00a0005a 014000b4 01 04 01 82498342 00")));
  CHECK(vp9_format.append(&partial, from_hex("fc 8001 03 03 02 86aa")));
  CHECK(vp9_format.finish(&partial, NULL) && partial.frame->key);
  CHECK(bytes_equal(weir_frame_bytes(partial.frame),
                    from_hex("8249834200 86aa d9 05000000 02000000 d9")));
  weir_frame_unref(partial.frame);
}

TEST(filler_takes_no_memory_and_tiny_units_are_cut_up_in_one_pass) {
  static uint8_t bytes[5 * 40000];
  memset(bytes, 0xff, sizeof bytes);
  memcpy(bytes, from_hex("00000001 419a 00000001 0c").data, 11);
  ingest = weir_ingest_create(WEIR_CODEC_H264);
  weir_frame *frame = NULL;
  CHECK(weir_ingest_frame(ingest, bytes_of(bytes, sizeof bytes), 1, &frame) == NULL);
  CHECK_BETWEEN(weir_usage_get().bytes, 1, 1000);
  weir_frame_unref(frame);
  weir_ingest_destroy(ingest);

  for (size_t i = 0; i < sizeof bytes; i++) bytes[i] = i % 5 >= 3;
  packetizer cursor = {.frame = bytes_of(bytes, sizeof bytes)};
  rtp_payload part;
  while (h264_format.next_payload(&cursor, &part)) CHECK(part.last == (cursor.at == sizeof bytes));
}

TEST(start_codes_are_found_at_every_offset_among_zeros_and_ones) {
  for (int round = 0; round < 5000; round++) {
    uint8_t bytes[64] = {0, 0, 1, 0x41};
    size_t size = 4 + test_random(sizeof bytes - 3);
    for (size_t i = 4; i < size; i++) bytes[i] = (uint8_t)test_random(round % 2 ? 3 : 8);
    size_t end = 4;
    while (end < size && (size - end < 3 || memcmp(bytes + end, bytes, 3) != 0)) end++;
    while (bytes[end - 1] == 0) end--;

    uint8_t *guarded = exact_copy(bytes_of(bytes, size));
    nal_reader units = nal_reader_annex_b(bytes_of(guarded, size));
    weir_bytes unit;
    CHECK(nal_next(&units, &unit) && unit.data == guarded + 3);
    CHECK_EQUAL(unit.size, end - 3);
    free(guarded);
  }
}

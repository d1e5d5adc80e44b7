// The habits of cameras that ffmpeg does not have, in units cut down to their headers.
#include "support/faults.h"
#include "support/test.h"
#include "weir_frames.h"

#define SPS "00000001 6742c01f "
#define PPS_0 "00000001 68ce3c80 "
#define OTHER_PPS_0 "00000001 68ce3880 "
#define PPS_1 "00000001 68538f20 "
#define IDR "00000001 658880 "
#define P_SLICE "00000001 419a01 "
#define B_SLICE "00000001 019e01 "
#define RECOVERY_POINT "00000001 06 0102aabb 0601c4 80 "

static weir_ingest *ingest;

static weir_frame *write_at(weir_bytes bytes, weir_time timestamp) {
  weir_frame *frame = NULL;
  CHECK(weir_ingest_frame(ingest, bytes, timestamp, &frame) == NULL);
  return frame;
}

// `expected` is "" for no frame. Returns whether it is a keyframe.
static bool check_write(const char *input, const char *expected) {
  weir_frame *frame = write_at(from_hex(input), WEIR_SECOND);
  CHECK(bytes_equal(frame ? weir_frame_bytes(frame) : (weir_bytes){0}, from_hex(expected)));
  bool key = frame && frame->key;
  weir_frame_unref(frame);
  return key;
}

TEST(picture_sets_that_come_one_by_one_are_all_kept_and_go_with_the_next_picture) {
  ingest = weir_ingest_create(WEIR_CODEC_H264);
  check_write(SPS, "");
  check_write(PPS_0, "");
  check_write(PPS_1, "");
  check_write(IDR, SPS PPS_0 PPS_1 IDR);
  check_write(P_SLICE, P_SLICE);
  check_write(OTHER_PPS_0, "");
  check_write(P_SLICE, SPS PPS_1 OTHER_PPS_0 P_SLICE);
  check_write(P_SLICE, P_SLICE);
  check_write(SPS PPS_0 IDR, SPS PPS_0 IDR);
  check_write(IDR, SPS PPS_0 IDR);
  weir_ingest_destroy(ingest);
}

TEST(a_recovery_point_is_a_keyframe_once_there_are_parameter_sets) {
  ingest = weir_ingest_create(WEIR_CODEC_H264);
  CHECK(!check_write(RECOVERY_POINT P_SLICE, RECOVERY_POINT P_SLICE));
  CHECK(check_write(SPS PPS_0 RECOVERY_POINT IDR, SPS PPS_0 RECOVERY_POINT IDR));
  CHECK(!check_write("00000001 06 0102 0601 80" P_SLICE, "00000001 06 0102 0601 80" P_SLICE));
  CHECK(!weir_ingest_facts(ingest).recovery_points);
  CHECK(check_write(RECOVERY_POINT P_SLICE, SPS PPS_0 RECOVERY_POINT P_SLICE));
  CHECK(weir_ingest_facts(ingest).recovery_points);
  weir_ingest_destroy(ingest);
}

TEST(a_start_code_that_adds_up_as_a_length_is_still_a_start_code) {
  uint8_t bytes[4 + 0x102] = {0, 0, 1, 2, 1};
  memset(bytes + 5, 0xd0, sizeof bytes - 5);
  ingest = weir_ingest_create(WEIR_CODEC_H265);
  check_write("000001 0201d0", "00000001 0201d0");
  weir_frame *frame = write_at(bytes_of(bytes, sizeof bytes), 1);
  CHECK(bytes_equal(bytes_of(frame->data + 1, frame->size - 1), bytes_of(bytes, sizeof bytes)));
  weir_frame_unref(frame);
  weir_ingest_destroy(ingest);
}

TEST(only_a_b_frame_steps_back_in_time) {
  static const struct {
    const char *hex;
    int ms, ticks;
  } writes[] = {{P_SLICE, 100, 9000},  {P_SLICE, 100, 9001},  {P_SLICE, 100, 9002},
                {P_SLICE, 90, 9003},   {P_SLICE, 200, 18000}, {B_SLICE, 150, 13500},
                {P_SLICE, 190, 18001}, {P_SLICE, 300, 27000}};
  ingest = weir_ingest_create(WEIR_CODEC_H264);
  for (size_t i = 0; i < COUNT_OF(writes); i++) {
    weir_frame *frame = write_at(from_hex(writes[i].hex), writes[i].ms * WEIR_MS);
    CHECK_EQUAL(frame->rtp_timestamp, writes[i].ticks);
    CHECK_EQUAL(ticks_of(frame->timestamp, 90000), writes[i].ticks);
    weir_frame_unref(frame);
  }
  weir_ingest_destroy(ingest);
}

TEST(every_frame_has_the_size_that_was_stated_last) {
  static const char *const frames[] = {"300000 9d012a 4001 f000", "310000 00",
                                       "300000 9d012a 8002 6801", "310000 00"};
  ingest = weir_ingest_create(WEIR_CODEC_VP8);
  for (size_t i = 0; i < COUNT_OF(frames); i++) {
    weir_frame *frame = write_at(from_hex(frames[i]), 1);
    CHECK_EQUAL(frame->width, i < 2 ? 320 : 640);
    CHECK_EQUAL(frame->height, i < 2 ? 240 : 360);
    CHECK_EQUAL(frame->bit_depth, 8);
    weir_frame_unref(frame);
  }
  weir_ingest_destroy(ingest);
}

static void check_without_memory(weir_codec codec, const char *first, const char *second) {
  weir_bytes writes[] = {from_hex(first), from_hex(second)};
  unsigned refusals = 0;
  for (int spared = 0; spared < 10; spared++) {
    ingest = weir_ingest_create(codec);
    weir_frame_unref(write_at(writes[0], 1));
    faults->spared = spared;
    faults->failures = 1;
    weir_frame *frame = NULL;
    const char *error = weir_ingest_frame(ingest, writes[1], 2, &frame);
    faults->failures = 0;
    CHECK(error ? strcmp(error, "out of memory") == 0 && !frame : frame->key);
    refusals += error != NULL;
    weir_frame_unref(frame);
    weir_ingest_destroy(ingest);
  }
  CHECK_BETWEEN(refusals, 2, 9);
}

TEST(a_write_that_lacks_memory_says_so) {
  check_without_memory(WEIR_CODEC_H264, P_SLICE, SPS PPS_0 IDR);
  check_without_memory(WEIR_CODEC_H264, SPS PPS_0 PPS_1, OTHER_PPS_0 IDR);
  check_without_memory(WEIR_CODEC_AV1, "0a01 00", "3202 10aa");
}

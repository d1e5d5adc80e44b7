// Headers as real encoders write them, read by us and by ffprobe.
#include "payload/format.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "support/test.h"

enum { MAX_OUTPUT_BYTES = 64 * 1024, IVF_HEADERS_BYTES = 32 + 12, HEADERS_BYTES = 300 };

typedef struct sample {
  const char *size, *pixels, *options;
} sample;

// Returns ffprobe's line about the picture, then the file.
static weir_bytes encode(const char *encoder, sample given) {
  static uint8_t output[MAX_OUTPUT_BYTES];
  char command[1000];
  (void)snprintf(
      command, sizeof command,
      "file=$(mktemp) && trap 'rm \"$file\"' EXIT && \"${WEIR_FFMPEG:-ffmpeg}\" -nostdin "
      "-v error -y -f lavfi -i color=gray:16x16 -s %s -pix_fmt %s -frames:v 1 %s %s "
      "\"$file\" && \"${WEIR_FFPROBE:-ffprobe}\" -v error -of csv=p=0 -show_entries "
      "stream=width,height,pix_fmt \"$file\" && cat \"$file\"",
      given.size, given.pixels, encoder, given.options);
  FILE *child = popen(command, "r");  // NOLINT(cert-env33-c): the command is the test's own
  CHECK(child);
  size_t size = fread(output, 1, sizeof output - 1, child);
  CHECK(pclose(child) == 0);
  output[size] = 0;
  return bytes_of(output, size);
}

static bool same(picture_format a, picture_format b) {
  return a.width == b.width && a.height == b.height && a.bit_depth == b.bit_depth;
}

// A frame that is cut short gives the right answer or none, and a spoilt one does no harm.
static void check_damaged(weir_codec codec, weir_bytes frame, picture_format whole) {
  frame.size = MIN_OF(frame.size, HEADERS_BYTES);
  bool stated = false;
  for (size_t size = 0; size <= frame.size; size++) {
    picture_format format = {0};
    stated = payload_picture_format(codec, bytes_of(frame.data, size), &format);
    CHECK(same(format, stated ? whole : (picture_format){0}));
  }
  CHECK(stated);
  for (int round = 0; round < 1000; round++) {
    size_t size = 0;
    uint8_t *spoilt = mutated(frame, &size);
    picture_format format = {0};
    if (payload_picture_format(codec, bytes_of(spoilt, size), &format))
      CHECK(format.width > 0 && format.height > 0);
    payload_is_b_frame(codec, bytes_of(spoilt, size), &format);
    bitstream_has_recovery_point(bytes_of(spoilt, size));
    free(spoilt);
  }
}

static void check(weir_codec codec, const char *encoder, sample given, unsigned profile) {
  weir_bytes output = encode(encoder, given);
  char *text = (char *)output.data;
  size_t skipped = strcspn(text, "\n") + 1 + (strstr(encoder, "ivf") ? IVF_HEADERS_BYTES : 0);
  weir_bytes frame = bytes_of(output.data + skipped, output.size - skipped);

  picture_format format = {0};
  CHECK(payload_picture_format(codec, frame, &format));
  CHECK_EQUAL(format.width, strtol(text, &text, 10));
  CHECK_EQUAL(format.height, strtol(text + 1, &text, 10));
  text[strcspn(text, "\n")] = 0;
  CHECK_EQUAL(format.bit_depth, strstr(text, "10le") ? 10 : strstr(text, "12le") ? 12 : 8);
  CHECK_EQUAL(format.profile, profile);
  check_damaged(codec, frame, format);
}

TEST(h264_sizes_agree_with_ffprobe) {
  const char *x264 = "-c:v libx264 -f h264";
  check(WEIR_CODEC_H264, x264, (sample){"1920x1080", "yuv420p", "-profile:v baseline"}, 66);
  check(WEIR_CODEC_H264, x264, (sample){"322x180", "yuv420p", "-profile:v main -flags ildct"}, 77);
  check(WEIR_CODEC_H264, x264, (sample){"320x180", "yuv420p10", "-x264opts crop-rect=2,4,6,8"},
        110);
  check(WEIR_CODEC_H264, x264, (sample){"322x181", "yuv422p", ""}, 122);
  check(WEIR_CODEC_H264, x264, (sample){"321x181", "yuv444p", "-x264opts cqm=jvt"}, 244);
}

TEST(h265_sizes_agree_with_ffprobe) {
  const char *x265 = "-c:v libx265 -preset ultrafast -f hevc -x265-params";
  check(WEIR_CODEC_H265, x265, (sample){"322x182", "yuv420p", "log-level=none"}, 1);
  check(WEIR_CODEC_H265, x265, (sample){"330x180", "yuv420p10", "log-level=none:temporal-layers=1"},
        2);
  check(WEIR_CODEC_H265, x265, (sample){"321x181", "yuv444p12", "log-level=none"}, 4);
}

TEST(vp8_and_vp9_sizes_agree_with_ffprobe) {
  const char *vp9 = "-c:v libvpx-vp9 -deadline realtime -f ivf";
  check(WEIR_CODEC_VP8, "-c:v libvpx -f ivf", (sample){"321x181", "yuv420p", ""}, 0);
  check(WEIR_CODEC_VP9, vp9, (sample){"321x181", "yuv420p", ""}, 0);
  check(WEIR_CODEC_VP9, vp9, (sample){"321x181", "gbrp", ""}, 1);
  check(WEIR_CODEC_VP9, vp9, (sample){"321x181", "yuv420p10", ""}, 2);
  check(WEIR_CODEC_VP9, vp9, (sample){"321x181", "yuv422p12", ""}, 3);
}

TEST(av1_sizes_agree_with_ffprobe) {
  const char *aom = "-c:v libaom-av1 -cpu-used 8 -f ivf";
  check(WEIR_CODEC_AV1, aom, (sample){"321x181", "yuv420p", "-usage realtime"}, 0);
  check(WEIR_CODEC_AV1, aom, (sample){"321x181", "yuv420p10", "-aom-params timing-info=model"}, 0);
  check(WEIR_CODEC_AV1, aom, (sample){"65x33", "yuv444p12", "-still-picture 1"}, 2);
}

static void check_size(weir_codec codec, const char *hex, unsigned width, unsigned height) {
  picture_format format = {0};
  CHECK(payload_picture_format(codec, from_hex(hex), &format) == (width > 0));
  CHECK_EQUAL(format.width, width);
  CHECK_EQUAL(format.height, height);
}

// x264 writes neither. Of the lists, one ends early, one is the default and one is given in full.
TEST(h264_scaling_lists_and_picture_order_cycles_are_passed_over) {
  check_size(WEIR_CODEC_H264, "00000001 67640028 ad840c09e1108a7fffffffffffffffa854c87403c0113f2a",
             1920, 1080);
}

TEST(vp9_states_a_new_size_without_a_keyframe_and_its_highest_layer_counts) {
  check_size(WEIR_CODEC_VP9, "86004090013f80b380", 640, 360);
  check_size(WEIR_CODEC_VP9, "860040920000000000", 0, 0);
  check_size(WEIR_CODEC_VP9, "82498342 0013f00b30 86004090013f80b380 c1 09 09 c1", 640, 360);
}

TEST(the_largest_vp9_size_counts_a_hidden_layer) {
  uint32_t width = 0;
  uint32_t height = 0;
  vpx_read_largest_size(WEIR_CODEC_VP9,
                        from_hex("84893068403fffe00c60 82498342 0013f00b30 c1 0a 09 c1"), &width,
                        &height);
  CHECK_EQUAL(width, 65536);
  CHECK_EQUAL(height, 180);
}

TEST(an_h265_b_slice_is_a_b_frame_only_in_a_stream_that_may_reorder) {
  weir_bytes frame = from_hex("00000001 0201 e024");
  CHECK(payload_is_b_frame(WEIR_CODEC_H265, frame, &(picture_format){.may_reorder = true}));
  CHECK(!payload_is_b_frame(WEIR_CODEC_H265, frame, &(picture_format){0}));
}

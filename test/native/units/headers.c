// What containers and byte streams ask of the bitstream parsers.
#include "bitstream/nal.h"
#include "support/test.h"
#include "weir_bitstream.h"

static weir_nal_position position_of(weir_codec codec, const char *hex) {
  return weir_nal_position_of(codec, from_hex(hex).data);
}

TEST(each_nal_unit_has_its_position_in_an_access_unit) {
  CHECK(position_of(WEIR_CODEC_H264, "091000") == WEIR_NAL_DELIMITER);
  CHECK(position_of(WEIR_CODEC_H264, "674200") == WEIR_NAL_PREFIX);
  CHECK(position_of(WEIR_CODEC_H264, "658800") == WEIR_NAL_FIRST_SLICE);
  CHECK(position_of(WEIR_CODEC_H264, "410a80") == WEIR_NAL_LATER_SLICE);
  CHECK(position_of(WEIR_CODEC_H264, "0cffff") == WEIR_NAL_SUFFIX);

  CHECK(position_of(WEIR_CODEC_H265, "460110") == WEIR_NAL_DELIMITER);
  CHECK(position_of(WEIR_CODEC_H265, "40010c") == WEIR_NAL_PREFIX);
  CHECK(position_of(WEIR_CODEC_H265, "2601af") == WEIR_NAL_FIRST_SLICE);
  CHECK(position_of(WEIR_CODEC_H265, "020140") == WEIR_NAL_LATER_SLICE);
  CHECK(position_of(WEIR_CODEC_H265, "500184") == WEIR_NAL_SUFFIX);
  CHECK(position_of(WEIR_CODEC_H265, "0209d0") == WEIR_NAL_SUFFIX);  // of a higher layer
  CHECK(!weir_codec_has_nal_units(WEIR_CODEC_VP8));
}

TEST(audio_tells_its_duration_and_nothing_else_does) {
  CHECK(weir_audio_duration(WEIR_CODEC_OPUS, from_hex("f8fffe")) == 20 * WEIR_MS);
  CHECK(weir_audio_duration(WEIR_CODEC_OPUS, from_hex("8303")) == 7500);
  CHECK(weir_audio_duration(WEIR_CODEC_OPUS, from_hex("1b03")) == 0);  // 180 ms
  CHECK(weir_audio_duration(WEIR_CODEC_OPUS, (weir_bytes){0}) == 0);
  CHECK(weir_audio_duration(WEIR_CODEC_PCMU, from_hex("ffffffffffffffff")) == WEIR_MS);
  CHECK(weir_audio_duration(WEIR_CODEC_VP8, from_hex("f8fffe")) == 0);
}

TEST(any_bytes_keep_their_nal_units_when_they_are_given_lengths) {
  for (int round = 0; round < 2000; round++) {
    uint8_t bytes[64];
    uint8_t out[2 * sizeof bytes];
    for (size_t i = 0; i < sizeof bytes; i++) bytes[i] = (uint8_t)(test_random(5) / 2);
    weir_bytes frame = bytes_of(bytes, test_random(sizeof bytes + 1));
    size_t size = weir_write_length_prefixed(frame, NULL, 0);
    CHECK(size <= sizeof out && weir_write_length_prefixed(frame, out, size) == size);

    reader prefixed = reader_of(bytes_of(out, size));
    weir_bytes unit;
    for (nal_reader units = nal_reader_annex_b(frame); nal_next(&units, &unit);) {
      CHECK(bytes_equal(read_bytes(&prefixed, read_u32(&prefixed)), unit));
    }
    CHECK(prefixed.left == 0);
  }
}

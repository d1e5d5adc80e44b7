#include <stdlib.h>

#include "support/test.h"
#include "video/video.h"
#include "weir_bitstream.h"

enum { QP = 45 };

// x264's High profile at a constant quantizer: a fade of 32x32, with B-frames and weights.
static const char *const frames[] = {
    ("000000016764000aacd9496c0440000003004000000c83c48965800000000168ebe04d2c8b00000165888403"
     "ff236b7fa00131b1"),
    "000001419a236e1400809fed174aa4e621306f20b577813519f36f80",
    "000001419e4178ffda81",
    "000001019e626a7fda80",
    ("000001419a664ba842105a218d03f07607e01f2020007fc0fc1f00ffeccb17c566f74007471ffe866132dff0"
     "fa31fc7af876ce96e316f3a7e1db36c301ec8453b83e17725ec143b94370ecfa23d64721864be4d043dd9193"
     "7a0ae221cbced9b05f"),
    "000001419e8445112fffda81",
    "000001019ea56a7ff712a56a81",
    ("000001419aa74ba842105b21cf012c26024010809a06b012c2c03fed677f133391387df8210eca0a8e28b6a4"
     "2d03979481")};

TEST(the_quantizer_is_read_from_every_kind_of_h264_slice) {
  weir_inspector *inspector = weir_inspector_create(WEIR_CODEC_H264, video_size_is_allowed);
  int qp = 0;
  CHECK(weir_inspector_read(inspector, from_hex(frames[1]), &qp) == WEIR_FRAME_FIT && qp == -1);
  for (size_t i = 0; i < COUNT_OF(frames); i++) {
    CHECK(weir_inspector_read(inspector, from_hex(frames[i]), &qp) == WEIR_FRAME_FIT);
    CHECK_EQUAL(qp, QP);
  }
  weir_inspector_destroy(inspector);
}

TEST(damaged_h264_headers_give_a_valid_quantizer_or_none) {
  weir_inspector *inspector = weir_inspector_create(WEIR_CODEC_H264, video_size_is_allowed);
  for (size_t i = 0; i < COUNT_OF(frames); i++) {
    weir_bytes original = from_hex(frames[i]);
    for (int round = 0; round < 3000; round++) {
      size_t size = 0;
      uint8_t *damaged = mutated(original, &size);
      int qp = 0;
      weir_inspector_read(inspector, bytes_of(damaged, size), &qp);
      CHECK_BETWEEN(qp, -1, 51);
      weir_inspector_read(inspector, original, &qp);
      free(damaged);
    }
  }
  weir_inspector_destroy(inspector);
}

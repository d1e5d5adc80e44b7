#include "parts.h"

// Level 5.2 has 36,864 macroblocks. This leaves room for those at the edges, which are not full.
enum { H264_MIN_SIDE = 16, H264_MAX_PIXELS = 4096 * 2176 };

static const video_codec vp8 = {"libvpx", 1, VIDEO_MAX_PIXELS, vp8_create_encoder,
                                vp8_create_decoder};
static const video_codec vp9 = {"libvpx", 1, VIDEO_MAX_PIXELS, vp9_create_encoder,
                                vp9_create_decoder};
static const video_codec h264 = {"OpenH264", H264_MIN_SIDE, H264_MAX_PIXELS, h264_create_encoder,
                                 h264_create_decoder};

static const video_codec *find_codec(weir_codec codec, const char **problem) {
  switch (codec) {
    case WEIR_CODEC_VP8:
      return &vp8;
    case WEIR_CODEC_VP9:
      return &vp9;
    case WEIR_CODEC_H264: {
      const char *cause = openh264_load();
      if (!cause) return &h264;
      *problem = cause;
      return NULL;
    }
    default:
      *problem =
          "Only VP8, VP9 and H.264 have codecs. Choose one with setCodecPreferences(), or read the "
          "encoded frames with frames().";
      return NULL;
  }
}

const video_library *weir_video_library(void) {
  static const video_library library = {.version = VIDEO_INTERFACE_VERSION,
                                        .find_codec = find_codec,
                                        .unpack = pixels_unpack,
                                        .pack = pixels_pack,
                                        .scale = pixels_scale,
                                        .rotate = pixels_rotate,
                                        .draw_pattern = pattern_draw};
  return &library;
}

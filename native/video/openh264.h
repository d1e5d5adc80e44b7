// The system's OpenH264. It is not shipped, for patent reasons.
#ifndef WEIR_VIDEO_OPENH264_H
#define WEIR_VIDEO_OPENH264_H

#include <wels/codec_api.h>

#include "parts.h"

// Valid once openh264_load has succeeded.
extern struct openh264 {
  __typeof__(WelsCreateSVCEncoder) *create_encoder;
  __typeof__(WelsDestroySVCEncoder) *destroy_encoder;
  __typeof__(WelsCreateDecoder) *create_decoder;
  __typeof__(WelsDestroyDecoder) *destroy_decoder;
  OpenH264Version version;
} openh264;

#endif

// The functions behind the video_library table.
#ifndef WEIR_VIDEO_PARTS_H
#define WEIR_VIDEO_PARTS_H

#include "base/util.h"
#include "video/video.h"

void pixels_unpack(const uint8_t *from, video_format format, const video_planes *to);
void pixels_pack(const video_planes *from, video_format format, uint8_t *to);
void pixels_scale(const video_planes *from, const video_planes *to);
void pixels_rotate(const video_planes *from, unsigned quarter_turns, const video_planes *to);
void pattern_draw(const video_planes *to, uint64_t number, double seconds);

video_encoder *vp8_create_encoder(const video_encoder_settings *settings);
video_encoder *vp9_create_encoder(const video_encoder_settings *settings);
video_decoder *vp8_create_decoder(void);
video_decoder *vp9_create_decoder(void);

// Returns NULL, or why the library cannot be used. The two below need it to have succeeded.
const char *openh264_load(void);
video_encoder *h264_create_encoder(const video_encoder_settings *settings);
video_decoder *h264_create_decoder(void);

#endif

// The interface of weir-video.so, which shares no state with the addon and has no threads. An
// encoder or a decoder may be used by any thread, one at a time.
#ifndef WEIR_VIDEO_VIDEO_H
#define WEIR_VIDEO_VIDEO_H

#include "weir_frames.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
  VIDEO_INTERFACE_VERSION = 1,
  VIDEO_MAX_SIDE = 8192,
  VIDEO_MAX_PIXELS = 4096 * 4096,
  VIDEO_MAX_LAYERS = 3,
};

// Named by the order of their bytes. Rows have no padding.
typedef enum video_format {
  VIDEO_I420,
  VIDEO_NV12,
  VIDEO_RGBA,
  VIDEO_BGRA,
  VIDEO_RGB
} video_format;

typedef struct video_size {
  int width, height;
} video_size;

// A view of an I420 picture.
typedef struct video_planes {
  uint8_t *y, *u, *v;
  int y_stride, uv_stride;
  video_size size;
} video_planes;

static inline bool video_size_is_allowed(int64_t width, int64_t height) {
  return width <= VIDEO_MAX_SIDE && height <= VIDEO_MAX_SIDE && width * height <= VIDEO_MAX_PIXELS;
}

static inline size_t video_pixels(video_size size) {
  return (size_t)size.width * (size_t)size.height;
}

static inline video_size video_chroma_size(video_size size) {
  video_size chroma = {(size.width + 1) / 2, (size.height + 1) / 2};
  return chroma;
}

static inline size_t video_bytes(video_format format, video_size size) {
  if (format >= VIDEO_RGBA) return video_pixels(size) * (format == VIDEO_RGB ? 3 : 4);
  return video_pixels(size) + 2 * video_pixels(video_chroma_size(size));
}

static inline video_planes video_planes_in(uint8_t *data, video_size size) {
  video_size chroma = video_chroma_size(size);
  uint8_t *u = data + video_pixels(size);
  video_planes planes = {data, u, u + video_pixels(chroma), size.width, chroma.width, size};
  return planes;
}

typedef struct video_rate {
  double bitrate, fps;
} video_rate;

typedef struct video_encoder_settings {
  video_size size;
  video_rate rate;  // to begin with
  unsigned layers;  // temporal
  bool screen;
} video_encoder_settings;

typedef struct video_encoded {
  weir_bytes bytes;  // until the next call; none if the picture was skipped to keep to the rate
  bool key;
  weir_layering layering;
  int qp;  // on the bitstream's scale, or -1
  bool has_psnr;
  double psnr[3];
} video_encoded;

// Its first frame is a keyframe, and it makes no periodic ones.
typedef struct video_encoder {
  bool (*encode)(struct video_encoder *encoder, const video_planes *picture, video_rate rate,
                 bool key, video_encoded *out);
  void (*destroy)(struct video_encoder *encoder);
} video_encoder;

typedef enum video_outcome {
  VIDEO_PICTURE,
  VIDEO_NO_PICTURE,  // the frame is not shown, or not yet
  VIDEO_CORRUPT,
  VIDEO_UNSUPPORTED,  // not 4:2:0 in 8 bits
} video_outcome;

typedef struct video_decoded {
  video_planes planes;  // until the next call
  weir_time timestamp;  // an earlier frame's, if pictures are reordered
  int qp;               // on the bitstream's scale, or -1
} video_decoded;

// It allocates whatever the frame's headers ask for, so check those first.
typedef struct video_decoder {
  video_outcome (*decode)(struct video_decoder *decoder, weir_bytes frame, weir_time timestamp,
                          video_decoded *out);
  void (*destroy)(struct video_decoder *decoder);
} video_decoder;

typedef struct video_codec {
  const char *implementation;
  // What its encoder takes.
  int min_side, max_pixels;
  video_encoder *(*create_encoder)(const video_encoder_settings *settings);
  video_decoder *(*create_decoder)(void);
} video_codec;

typedef struct video_library {
  int version;
  // If the codec is unavailable, returns NULL and points `problem` to the reason, which is in
  // static storage.
  const video_codec *(*find_codec)(weir_codec codec, const char **problem);
  // Colours are BT.601 in limited range, as WebRTC assumes.
  void (*unpack)(const uint8_t *from, video_format format, const video_planes *to);
  void (*pack)(const video_planes *from, video_format format, uint8_t *to);
  void (*scale)(const video_planes *from, const video_planes *to);
  void (*rotate)(const video_planes *from, unsigned quarter_turns, const video_planes *to);
  void (*draw_pattern)(const video_planes *to, uint64_t number, double seconds);
} video_library;

__attribute__((visibility("default"))) const video_library *weir_video_library(void);

#ifdef __cplusplus
}
#endif
#endif

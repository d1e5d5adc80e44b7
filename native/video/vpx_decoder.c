#include <stdlib.h>
#include <vpx/vp8dx.h>
#include <vpx/vpx_decoder.h>

#include "parts.h"

// VP9 bitstream, Annex B
enum { MARKER_MASK = 0xe0, MARKER = 0xc0, INDEX_OF_ONE = 0xd8, INDEX_BYTES = 6 };

typedef struct decoder {
  video_decoder base;
  vpx_codec_ctx_t context;
} decoder;

static video_outcome decode(video_decoder *base, weir_bytes frame, weir_time timestamp,
                            video_decoded *out) {
  vpx_codec_ctx_t *context = &((decoder *)base)->context;
  if (frame.size == 0 || vpx_codec_decode(context, frame.data, (unsigned)frame.size, NULL, 0)) {
    return VIDEO_CORRUPT;
  }
  vpx_codec_iter_t position = NULL;
  const vpx_image_t *image = vpx_codec_get_frame(context, &position);
  if (!image) return VIDEO_NO_PICTURE;
  int corrupt = 0;
  vpx_codec_control(context, VP8D_GET_FRAME_CORRUPTED, &corrupt);
  if (corrupt) return VIDEO_CORRUPT;
  if (image->fmt != VPX_IMG_FMT_I420) return VIDEO_UNSUPPORTED;

  *out = (video_decoded){.planes = {image->planes[VPX_PLANE_Y],
                                    image->planes[VPX_PLANE_U],
                                    image->planes[VPX_PLANE_V],
                                    image->stride[VPX_PLANE_Y],
                                    image->stride[VPX_PLANE_U],
                                    {(int)image->d_w, (int)image->d_h}},
                         .timestamp = timestamp,
                         .qp = -1};
  vpx_codec_control(context, VPXD_GET_LAST_QUANTIZER, &out->qp);
  return VIDEO_PICTURE;
}

// Without a superframe index, libvpx decodes trailing bytes as another frame, of unchecked size.
static video_outcome decode_indexed(video_decoder *base, weir_bytes frame, weir_time timestamp,
                                    video_decoded *out) {
  if (frame.size == 0 || (frame.data[frame.size - 1] & MARKER_MASK) == MARKER) {
    return decode(base, frame, timestamp, out);
  }
  uint8_t *indexed = malloc(frame.size + INDEX_BYTES);
  if (!indexed) return VIDEO_CORRUPT;
  uint8_t *index = (uint8_t *)memcpy(indexed, frame.data, frame.size) + frame.size;
  index[0] = index[INDEX_BYTES - 1] = INDEX_OF_ONE;
  for (unsigned i = 0; i < 4; i++) index[1 + i] = (uint8_t)(frame.size >> 8 * i);
  video_outcome outcome = decode(base, bytes_of(indexed, frame.size + INDEX_BYTES), timestamp, out);
  free(indexed);
  return outcome;
}

static void destroy(video_decoder *base) {
  vpx_codec_destroy(&((decoder *)base)->context);
  free(base);
}

static video_decoder *create(vpx_codec_iface_t *codec, video_decoder methods) {
  decoder *self = calloc(1, sizeof *self);
  if (!self || vpx_codec_dec_init(&self->context, codec, &(vpx_codec_dec_cfg_t){.threads = 1}, 0)) {
    free(self);
    return NULL;
  }
  self->base = methods;
  return &self->base;
}

video_decoder *vp8_create_decoder(void) {
  return create(vpx_codec_vp8_dx(), (video_decoder){decode, destroy});
}

video_decoder *vp9_create_decoder(void) {
  return create(vpx_codec_vp9_dx(), (video_decoder){decode_indexed, destroy});
}

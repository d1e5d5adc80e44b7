// VP8 and VP9 in real time, at a constant bitrate, on one thread.
#include <stdlib.h>
#include <vpx/vp8cx.h>
#include <vpx/vpx_encoder.h>

#include "parts.h"

enum {
  CLOCK_RATE = 90000,
  SMALL_PIXELS = 352 * 288,
  LARGE_PIXELS = 1280 * 720,
  // A keyframe's greatest size, in percent of an average frame's.
  MAX_KEYFRAME_PERCENT = 900,
  CYCLIC_REFRESH = 3,
};

// The base layer lives in the "last" buffer and the middle one in "golden".
enum {
  NO_ALTERNATE = VP8_EFLAG_NO_REF_ARF | VP8_EFLAG_NO_UPD_ARF,
  BASE = NO_ALTERNATE | VP8_EFLAG_NO_REF_GF | VP8_EFLAG_NO_UPD_GF,
  UPPER = NO_ALTERNATE | VP8_EFLAG_NO_UPD_LAST | VP8_EFLAG_NO_UPD_ENTROPY,
  MIDDLE = UPPER | VP8_EFLAG_NO_REF_GF,
  TOP_ON_BASE = MIDDLE | VP8_EFLAG_NO_UPD_GF,
  TOP_ON_MIDDLE = UPPER | VP8_EFLAG_NO_UPD_GF,
};

typedef struct layer_plan {
  unsigned length;
  struct {
    uint8_t layer;
    int flags;
  } steps[4];
  unsigned percent[VIDEO_MAX_LAYERS];  // of the bitrate, for each layer with those below it
} layer_plan;

static const layer_plan plans[VIDEO_MAX_LAYERS] = {
    {1, {{0, 0}}, {100}},
    {2, {{0, BASE}, {1, TOP_ON_BASE}}, {60, 100}},
    {4, {{0, BASE}, {2, TOP_ON_BASE}, {1, MIDDLE}, {2, TOP_ON_MIDDLE}}, {40, 60, 100}},
};

typedef struct encoder {
  video_encoder base;
  vpx_codec_ctx_t context;
  vpx_codec_enc_cfg_t config;
  const layer_plan *plan;
  unsigned step;
  vpx_codec_pts_t ticks;
} encoder;

// Returns whether it has changed.
static bool set_bitrate(encoder *self, double bitrate) {
  unsigned kilobits = MAX_OF(1, (unsigned)(bitrate / 1000));
  if (kilobits == self->config.rc_target_bitrate) return false;
  self->config.rc_target_bitrate = kilobits;
  for (unsigned i = 0; i < self->config.ts_number_layers; i++) {
    self->config.ts_target_bitrate[i] = MAX_OF(i + 1, kilobits * self->plan->percent[i] / 100);
  }
  return true;
}

static void collect(encoder *self, video_encoded *out) {
  vpx_codec_iter_t position = NULL;
  for (const vpx_codec_cx_pkt_t *packet;
       (packet = vpx_codec_get_cx_data(&self->context, &position));) {
    if (packet->kind == VPX_CODEC_CX_FRAME_PKT) {
      out->bytes = bytes_of(packet->data.frame.buf, packet->data.frame.sz);
      out->key = packet->data.frame.flags & VPX_FRAME_IS_KEY;
    } else if (packet->kind == VPX_CODEC_PSNR_PKT) {
      out->has_psnr = true;
      memcpy(out->psnr, &packet->data.psnr.psnr[1], sizeof out->psnr);
    }
  }
  vpx_codec_control(&self->context, VP8E_GET_LAST_QUANTIZER, &out->qp);
}

static bool encode(video_encoder *base, const video_planes *picture, video_rate rate, bool key,
                   video_encoded *out) {
  encoder *self = (encoder *)base;
  *out = (video_encoded){.qp = -1};
  if (set_bitrate(self, rate.bitrate) && vpx_codec_enc_config_set(&self->context, &self->config)) {
    return false;
  }
  vpx_image_t image;
  vpx_img_wrap(&image, VPX_IMG_FMT_I420, self->config.g_w, self->config.g_h, 1, picture->y);
  image.planes[VPX_PLANE_U] = picture->u;
  image.planes[VPX_PLANE_V] = picture->v;
  image.stride[VPX_PLANE_Y] = picture->y_stride;
  image.stride[VPX_PLANE_U] = image.stride[VPX_PLANE_V] = picture->uv_stride;

  const layer_plan *plan = self->plan;
  if (key) self->step = 0;
  if (self->config.ts_number_layers > 1) {
    vpx_codec_control(&self->context, VP8E_SET_TEMPORAL_LAYER_ID, plan->steps[self->step].layer);
  }
  // libvpx infers the frame rate from these times, so a pause in the source must not show in them.
  unsigned long duration = (unsigned long)(CLOCK_RATE / rate.fps);
  int flags = key ? VPX_EFLAG_FORCE_KF : plan->steps[self->step].flags;
  if (vpx_codec_encode(&self->context, &image, self->ticks, duration, flags, VPX_DL_REALTIME)) {
    return false;
  }
  self->ticks += (vpx_codec_pts_t)duration;
  collect(self, out);
  // A skipped picture keeps its place in the pattern for the next.
  if (out->bytes.size == 0) return true;
  if (out->key) self->step = 0;
  uint8_t layer = plan->steps[self->step].layer;
  bool sync = layer > 0 && plan->steps[self->step].flags & VP8_EFLAG_NO_REF_GF;
  out->layering = (weir_layering){plan->length > 1, layer, sync};
  self->step = (self->step + 1) % plan->length;
  return true;
}

static void destroy(video_encoder *base) {
  vpx_codec_destroy(&((encoder *)base)->context);
  free(base);
}

static void configure(vpx_codec_enc_cfg_t *config, const video_encoder_settings *settings) {
  config->g_w = (unsigned)settings->size.width;
  config->g_h = (unsigned)settings->size.height;
  config->g_timebase = (vpx_rational_t){1, CLOCK_RATE};
  config->g_threads = 1;
  config->g_lag_in_frames = 0;
  // The upper layers may be dropped for a viewer, so no frame may inherit entropy state.
  config->g_error_resilient = settings->layers > 1 ? VPX_ERROR_RESILIENT_DEFAULT : 0;
  config->kf_mode = VPX_KF_DISABLED;
  config->rc_end_usage = VPX_CBR;
  config->rc_target_bitrate = 0;
  config->rc_resize_allowed = 0;
  config->rc_dropframe_thresh = 30;
  config->rc_min_quantizer = 2;
  config->rc_max_quantizer = 56;
  config->rc_undershoot_pct = 100;
  config->rc_overshoot_pct = 15;
  config->rc_buf_initial_sz = 500;  // milliseconds
  config->rc_buf_optimal_sz = 600;
  config->rc_buf_sz = 1000;
}

// VP9 has a rate control for each layer only in its SVC mode, which measures no PSNR.
static void control_rate_by_layer(encoder *self, unsigned layers) {
  self->config.ts_number_layers = layers;
  self->config.ts_periodicity = self->plan->length;
  for (unsigned i = 0; i < layers; i++) self->config.ts_rate_decimator[i] = self->plan->length >> i;
  for (unsigned i = 0; i < self->plan->length; i++) {
    self->config.ts_layer_id[i] = self->plan->steps[i].layer;
  }
}

static encoder *create(vpx_codec_iface_t *codec, const video_encoder_settings *settings) {
  encoder *self = calloc(1, sizeof *self);
  if (!self) return NULL;
  self->base = (video_encoder){encode, destroy};
  self->plan = &plans[settings->layers - 1];
  vpx_codec_enc_config_default(codec, &self->config, 0);
  configure(&self->config, settings);
  if (codec == vpx_codec_vp8_cx()) control_rate_by_layer(self, settings->layers);
  set_bitrate(self, settings->rate.bitrate);
  if (vpx_codec_enc_init(&self->context, codec, &self->config, VPX_CODEC_USE_PSNR)) {
    free(self);
    return NULL;
  }
  vpx_codec_control(&self->context, VP8E_SET_MAX_INTRA_BITRATE_PCT, MAX_KEYFRAME_PERCENT);
  vpx_codec_control(&self->context, VP8E_SET_STATIC_THRESHOLD, 1);
  return self;
}

// Larger pictures get less effort for each pixel: 0, 1 or 2.
static int haste_for(video_size size) {
  return (video_pixels(size) > SMALL_PIXELS) + (video_pixels(size) >= LARGE_PIXELS);
}

video_encoder *vp8_create_encoder(const video_encoder_settings *settings) {
  encoder *self = create(vpx_codec_vp8_cx(), settings);
  if (!self) return NULL;
  // A negative speed keeps libvpx from adapting it.
  vpx_codec_control(&self->context, VP8E_SET_CPUUSED, -4 - 2 * haste_for(settings->size));
  vpx_codec_control(&self->context, VP8E_SET_SCREEN_CONTENT_MODE, settings->screen);
  return &self->base;
}

video_encoder *vp9_create_encoder(const video_encoder_settings *settings) {
  encoder *self = create(vpx_codec_vp9_cx(), settings);
  if (!self) return NULL;
  vpx_codec_control(&self->context, VP8E_SET_CPUUSED, 7 + haste_for(settings->size));
  vpx_codec_control(&self->context, VP9E_SET_AQ_MODE, settings->layers > 1 ? 0 : CYCLIC_REFRESH);
  vpx_codec_control(&self->context, VP9E_SET_TUNE_CONTENT,
                    settings->screen ? VP9E_CONTENT_SCREEN : VP9E_CONTENT_DEFAULT);
  return &self->base;
}

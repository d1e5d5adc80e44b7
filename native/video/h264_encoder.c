// Constrained Baseline, which a decoder of any profile reads.
#include <stdlib.h>

#include "openh264.h"

// Release 2.6 adds members to the end of three structs. The library may be newer than our headers,
// so two of them get room to spare, and the third, which lies in an array, is found by its stride.
enum { FIRST_MINOR_WITH_PSNR = 6, SPARE_BYTES = 32 };

typedef struct encoder {
  video_encoder base;
  ISVCEncoder *codec;
  video_rate rate;
  bool layered;
  double clock_ms;
  SFrameBSInfo output;
  uint8_t spare[SPARE_BYTES * MAX_LAYER_NUM_OF_FRAME];
} encoder;

static const SLayerBSInfo *layer_at(const encoder *self, int index) {
  const size_t align = _Alignof(SLayerBSInfo);
  size_t size = offsetof(SLayerBSInfo, pBsBuf) + sizeof(void *);
  if (openh264.version.uMinor >= FIRST_MINOR_WITH_PSNR) size += 3 * sizeof(float);
  size_t stride = (size + align - 1) / align * align;
  return (const void *)((const char *)self->output.sLayerInfo + (size_t)index * stride);
}

static void set_rate(encoder *self, video_rate rate) {
  if (rate.bitrate != self->rate.bitrate) {
    SBitrateInfo bitrate = {SPATIAL_LAYER_ALL, (int)rate.bitrate};
    (*self->codec)->SetOption(self->codec, ENCODER_OPTION_BITRATE, &bitrate);
  }
  if (rate.fps != self->rate.fps) {
    float fps = (float)rate.fps;
    (*self->codec)->SetOption(self->codec, ENCODER_OPTION_FRAME_RATE, &fps);
  }
  self->rate = rate;
}

// The layers of one frame, which are its parameter sets and its slices, lie end to end.
static bool collect(const encoder *self, video_encoded *out) {
  for (int i = 0; i < self->output.iLayerNum; i++) {
    const SLayerBSInfo *layer = layer_at(self, i);
    if (layer->eFrameType == videoFrameTypeSkip || layer->iNalCount == 0) continue;
    if (!out->bytes.data) out->bytes.data = layer->pBsBuf;
    if (layer->pBsBuf != out->bytes.data + out->bytes.size) return false;
    for (int unit = 0; unit < layer->iNalCount; unit++) {
      out->bytes.size += (size_t)layer->pNalLengthInByte[unit];
    }
    out->key = layer->eFrameType == videoFrameTypeIDR;
    out->layering = (weir_layering){self->layered, layer->uiTemporalId, false};
  }
  return true;
}

static bool encode(video_encoder *base, const video_planes *picture, video_rate rate, bool key,
                   video_encoded *out) {
  encoder *self = (encoder *)base;
  *out = (video_encoded){.qp = -1};
  set_rate(self, rate);
  if (key) (*self->codec)->ForceIntraFrame(self->codec, true);
  self->clock_ms += 1000 / rate.fps;
  struct {
    SSourcePicture picture;
    uint8_t spare[SPARE_BYTES];
  } source = {.picture = {.iColorFormat = videoFormatI420,
                          .iStride = {picture->y_stride, picture->uv_stride, picture->uv_stride},
                          .pData = {picture->y, picture->u, picture->v},
                          .iPicWidth = picture->size.width,
                          .iPicHeight = picture->size.height,
                          .uiTimeStamp = (long long)self->clock_ms}};
  self->output.iLayerNum = 0;
  return (*self->codec)->EncodeFrame(self->codec, &source.picture, &self->output) == 0 &&
         collect(self, out);
}

static void destroy(video_encoder *base) {
  encoder *self = (encoder *)base;
  if (self->codec) openh264.destroy_encoder(self->codec);
  free(self);
}

static void configure(SEncParamExt *to, const video_encoder_settings *settings) {
  SSpatialLayerConfig *layer = &to->sSpatialLayers[0];
  to->iUsageType = settings->screen ? SCREEN_CONTENT_REAL_TIME : CAMERA_VIDEO_REAL_TIME;
  to->iPicWidth = layer->iVideoWidth = settings->size.width;
  to->iPicHeight = layer->iVideoHeight = settings->size.height;
  to->iTargetBitrate = layer->iSpatialBitrate = (int)settings->rate.bitrate;
  to->iMaxBitrate = layer->iMaxSpatialBitrate = UNSPECIFIED_BIT_RATE;
  to->fMaxFrameRate = layer->fFrameRate = (float)settings->rate.fps;
  to->iRCMode = RC_BITRATE_MODE;
  to->bEnableFrameSkip = true;
  to->iTemporalLayerNum = (int)settings->layers;
  to->uiIntraPeriod = 0;
  to->bEnableSceneChangeDetect = false;
  to->eSpsPpsIdStrategy = CONSTANT_ID;
  to->iMultipleThreadIdc = 1;
  layer->uiProfileIdc = PRO_BASELINE;
  layer->sSliceArgument.uiSliceMode = SM_SINGLE_SLICE;
}

static bool start(encoder *self, const video_encoder_settings *settings) {
  if (openh264.create_encoder(&self->codec) != 0) return false;
  int quiet = WELS_LOG_QUIET;
  (*self->codec)->SetOption(self->codec, ENCODER_OPTION_TRACE_LEVEL, &quiet);
  struct {
    SEncParamExt known;
    uint8_t spare[SPARE_BYTES];
  } parameters = {0};
  (*self->codec)->GetDefaultParams(self->codec, &parameters.known);
  configure(&parameters.known, settings);
  return (*self->codec)->InitializeExt(self->codec, &parameters.known) == 0;
}

video_encoder *h264_create_encoder(const video_encoder_settings *settings) {
  encoder *self = calloc(1, sizeof *self);
  if (!self) return NULL;
  self->base = (video_encoder){encode, destroy};
  self->rate = settings->rate;
  self->layered = settings->layers > 1;
  if (start(self, settings)) return &self->base;
  destroy(&self->base);
  return NULL;
}

#include <stdlib.h>

#include "openh264.h"

typedef struct decoder {
  video_decoder base;
  ISVCDecoder *codec;
  bool started, conceals;
} decoder;

static bool has_idr_slice(weir_bytes frame) {
  for (const uint8_t *at = frame.data; at + 3 < frame.data + frame.size; at++) {
    if (at[0] == 0 && at[1] == 0 && at[2] == 1 && (at[3] & 0x1f) == NAL_SLICE_IDR) return true;
  }
  return false;
}

// Some cameras send recovery points and never an IDR picture. OpenH264 starts on one only if it may
// make up the pictures that came before.
static void start_on(decoder *self, weir_bytes frame) {
  self->started = true;
  self->conceals = !has_idr_slice(frame);
  int method = ERROR_CON_SLICE_COPY_CROSS_IDR;
  if (self->conceals) (*self->codec)->SetOption(self->codec, DECODER_OPTION_ERROR_CON_IDC, &method);
}

static video_outcome decode(video_decoder *base, weir_bytes frame, weir_time timestamp,
                            video_decoded *out) {
  decoder *self = (decoder *)base;
  if (!self->started) start_on(self, frame);
  uint8_t *planes[3] = {0};
  SBufferInfo info = {.uiInBsTimeStamp = (unsigned long long)timestamp};
  DECODING_STATE state =
      (*self->codec)->DecodeFrameNoDelay(self->codec, frame.data, (int)frame.size, planes, &info);
  bool concealed = self->conceals && state & dsDataErrorConcealed;
  if (state != dsErrorFree && state != dsFramePending && !concealed) return VIDEO_CORRUPT;
  if (info.iBufferStatus != 1 || !planes[0]) return VIDEO_NO_PICTURE;

  const SSysMEMBuffer *layout = &info.UsrData.sSystemBuffer;
  if (layout->iWidth < 1 || layout->iHeight < 1) return VIDEO_CORRUPT;
  *out = (video_decoded){.planes = {planes[0],
                                    planes[1],
                                    planes[2],
                                    layout->iStride[0],
                                    layout->iStride[1],
                                    {layout->iWidth, layout->iHeight}},
                         .timestamp = (weir_time)info.uiOutYuvTimeStamp,
                         .qp = -1};
  return VIDEO_PICTURE;
}

static void destroy(video_decoder *base) {
  decoder *self = (decoder *)base;
  if (self->codec) openh264.destroy_decoder(self->codec);
  free(self);
}

static bool initialize(decoder *self) {
  if (openh264.create_decoder(&self->codec) != 0) return false;
  int quiet = WELS_LOG_QUIET;
  (*self->codec)->SetOption(self->codec, DECODER_OPTION_TRACE_LEVEL, &quiet);
  SDecodingParam parameters = {.uiTargetDqLayer = UINT8_MAX,
                               .eEcActiveIdc = ERROR_CON_DISABLE,
                               .sVideoProperty = {sizeof(SVideoProperty), VIDEO_BITSTREAM_AVC}};
  return (*self->codec)->Initialize(self->codec, &parameters) == 0;
}

video_decoder *h264_create_decoder(void) {
  decoder *self = calloc(1, sizeof *self);
  if (!self) return NULL;
  self->base = (video_decoder){decode, destroy};
  if (initialize(self)) return &self->base;
  destroy(&self->base);
  return NULL;
}

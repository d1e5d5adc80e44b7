#include "codec/pcm_framer.h"

#include "base/memory.h"
#include "base/util.h"
#include "codec/converter.h"

struct pcm_framer {
  pcm_format format;
  size_t frame_samples;
  converter *converter;
  weir_time last_timestamp;
};

pcm_framer *pcm_framer_create(pcm_format format, size_t frame_samples) {
  pcm_framer *self = memory_alloc(sizeof *self);
  if (!self) return NULL;
  *self = (pcm_framer){.format = format,
                       .frame_samples = frame_samples,
                       .converter = converter_create(format.rate, format.channels, frame_samples)};
  if (self->converter) return self;
  memory_free(self);
  return NULL;
}

void pcm_framer_destroy(pcm_framer *self) {
  if (!self) return;
  converter_destroy(self->converter);
  memory_free(self);
}

unsigned pcm_framer_add(pcm_framer *self, const pcm_block *block, weir_queue *queue,
                        weir_time now) {
  if (!converter_add(self->converter, block)) return 0;
  // Capture times step back when the jitter buffer grows. Timestamps only slow down, never go back.
  weir_time least_step = time_of_ticks((int64_t)self->frame_samples, self->format.rate) / 2;
  unsigned dropped = 0;
  weir_time timestamp = 0;
  for (const float *values = NULL; (values = converter_take(self->converter, &timestamp));) {
    weir_frame *frame = weir_frame_create(self->frame_samples * pcm_sample_bytes(self->format));
    if (!frame) continue;
    pcm_export(self->format, values, self->frame_samples, frame->data);
    frame->key = true;
    frame->timestamp = self->last_timestamp = MAX_OF(timestamp, self->last_timestamp + least_step);
    dropped += weir_queue_push(queue, frame, now).dropped;
    weir_frame_unref(frame);
  }
  return dropped;
}

#include <math.h>
#include <stdlib.h>

#include "audio/sound.h"
#include "codec/jitter_buffer.h"
#include "weir.h"
#include "weir_frames.h"

static weir_frame *next_frame(audio_encoder *encoder, int64_t index) {
  pcm_block block = voice_tick(8000, index);
  encoder_settings settings = {.bitrate = 20000, .fec = true, .fraction_lost = 0.2};
  weir_frame *frame = audio_encoder_encode(encoder, &block, &settings);
  if (test_chance(0.7)) return frame;

  size_t size = 0;
  uint8_t *bytes = mutated(weir_frame_bytes(frame), &size);
  if (size > 0 && test_chance(0.5)) bytes[0] = (uint8_t)test_random(256);
  weir_frame *damaged = weir_frame_copy_of(bytes_of(bytes, test_chance(0.1) ? 0 : size));
  damaged->rtp_timestamp = frame->rtp_timestamp + (test_chance(0.2) ? test_random(20000) : 0);
  if (test_chance(0.02)) damaged->rtp_timestamp = test_random(UINT32_MAX);
  if (test_chance(0.02)) damaged->codec = (weir_codec)test_random(WEIR_CODEC_DTMF);
  damaged->ssrc = test_chance(0.01);
  weir_frame_unref(frame);
  free(bytes);
  return damaged;
}

TEST(any_packets_in_any_order_give_whole_finite_blocks_in_bounded_memory) {
  playout_stats stats = {0};
  jitter_buffer *buffer = jitter_buffer_create(&stats);
  audio_encoder *encoder = audio_encoder_create(WEIR_CODEC_OPUS, (pcm_format){8000, 1, false});
  int64_t sequence = 0;
  for (int64_t tick = 1; tick <= 8000; tick++) {
    if (tick % 1000 == 0) jitter_buffer_set_target(buffer, test_random(4) * WEIR_SECOND);
    for (uint32_t count = test_chance(0.002) ? 600 : test_random(3); count > 0; count--) {
      sequence += test_chance(0.005) ? test_random(2000) : 1;
      weir_frame *frame = next_frame(encoder, tick);
      jitter_buffer_add(buffer, frame, sequence - test_random(3), tick * PCM_TICK);
      weir_frame_unref(frame);
    }
    pcm_block block;
    if (!jitter_buffer_play(buffer, tick * PCM_TICK, &block)) continue;
    CHECK_EQUAL(block.samples * PCM_TICKS_PER_SECOND, block.rate);
    CHECK(isfinite(pcm_mean_square(block.values, block.samples * block.channels)));
    CHECK_BETWEEN(weir_usage_get().frames, 0, 512);
  }
  CHECK(stats.emitted > 0 && stats.concealed > 0 && stats.packets_discarded > 0);
  audio_encoder_destroy(encoder);
  jitter_buffer_destroy(buffer);
}

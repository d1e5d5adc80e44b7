// What the media tests share, in virtual time and on real threads.
#pragma once

#include <cmath>
#include <vector>

#include "fake_video.h"
#include "media/audio_source.h"
#include "media/frame_reader.h"
#include "media/picture_slot.h"
#include "media/playout.h"
#include "media/video_decoder.h"
#include "media/video_encoder.h"
#include "support/check.h"

namespace weir::test {

using namespace media;

struct Events : Listener {
  void OnFrameReadable() override { readable++; }
  void OnPictureReadable() override { readable++; }
  void OnWatermark() override { watermarks++; }
  void OnEncoderFailed(video_size /*size*/) override { failures++; }

  std::atomic<int> readable{0}, watermarks{0}, failures{0};
};

constexpr pcm_format kMono{16000, 1, false};
constexpr size_t kTickSamples = kMono.rate / PCM_TICKS_PER_SECOND;
constexpr unsigned kAudioCodecs = 1U << WEIR_CODEC_OPUS | 1U << WEIR_CODEC_PCMU;
constexpr FrameReader::Limits kRoomy{size_t{1} << 26, 60 * WEIR_SECOND};
constexpr PictureSlot::Settings kEveryPicture{VIDEO_I420, {0, 0}, false, 0};

inline AudioSource::Settings AudioSettings(size_t buffer_ticks, send_policy overflow = SEND_WAIT) {
  return {kMono, buffer_ticks * kTickSamples, overflow, {32000, 0, false, false, 0}};
}

inline VideoEncoder::Settings EncoderSettings() {
  const char *problem = nullptr;
  return {WEIR_CODEC_VP8,
          fake_video.library.find_codec(WEIR_CODEC_VP8, &problem),
          1,
          false,
          VideoEncoder::BitratePolicy::kMedian,
          {VIDEO_MAINTAIN_FRAMERATE, 1, 60, 0, 1, VIDEO_MAX_PIXELS}};
}

// 400 Hz, at half of full scale.
inline std::vector<int16_t> Tone(size_t ticks) {
  std::vector<int16_t> samples(ticks * kTickSamples);
  for (size_t i = 0; i < samples.size(); i++) {
    samples[i] = static_cast<int16_t>(16384 * std::sin(2 * M_PI * static_cast<double>(i) / 40));
  }
  return samples;
}

inline weir_bytes BytesOf(const std::vector<int16_t> &samples) {
  return {reinterpret_cast<const uint8_t *>(samples.data()), samples.size() * sizeof(int16_t)};
}

inline std::vector<FramePtr> ReadAll(FrameReader &reader, weir_time now) {
  std::vector<FramePtr> frames;
  bool after_gap = false;
  while (FramePtr frame = reader.Read(now, &after_gap)) frames.push_back(std::move(frame));
  return frames;
}

}  // namespace weir::test

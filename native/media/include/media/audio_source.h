#pragma once

#include <array>
#include <optional>

#include "codec/audio_encoder.h"
#include "codec/send_buffer.h"
#include "media/owners.h"
#include "media/pcm_producer.h"
#include "media/task.h"
#include "media/track.h"

namespace weir::media {

// Paces the application's PCM, and encodes it once for each codec that is in demand.
class AudioSource : public PcmProducer, public OnDemandSource, public Task {
 public:
  static constexpr std::array kCodecs{WEIR_CODEC_OPUS, WEIR_CODEC_PCMU, WEIR_CODEC_PCMA};

  struct Settings {
    pcm_format format;
    size_t buffer_samples;
    send_policy overflow;
    encoder_settings opus;
  };
  struct Stats {
    pcm_meter meter;
    int opus_bitrate;
  };

  AudioSource(Host &host, std::weak_ptr<Track> track, std::shared_ptr<Listener> listener)
      : PcmProducer(host, 0), track_(std::move(track)), listener_(std::move(listener)) {}

  // Control. Opens it, or starts again with an empty buffer.
  void Configure(const Settings &settings, weir_time now);
  // Returns how many of the bytes fitted.
  size_t Write(weir_bytes bytes, weir_time now);
  send_status Status();
  // Tells the listener, once, when at most `samples` are queued. For 0 it also waits for the end of
  // the audio to leave the encoders.
  void SetWatermark(size_t samples, weir_time now);
  // Returns the status from just before.
  send_status Clear();
  Stats GetStats();
  void Close();

 private:
  void SetDemand(const weir_demand &demand, weir_time now) override;
  void SetBitrates(const weir_bitrates &bitrates) override { available_bitrate_ = bitrates.median; }
  void Deliver(weir_time now) override;

  Next Tick(weir_time time, weir_time now) override;
  FramePtr Encode(size_t index, const pcm_block &block);
  int OpusBitrate() const;
  bool HasResults() const { return at_watermark_ || outbox_.size() > 0; }

  const std::weak_ptr<Track> track_;
  const std::shared_ptr<Listener> listener_;
  std::atomic<unsigned> codecs_{0};  // in demand, a bit for each
  std::atomic<double> fraction_lost_{0}, available_bitrate_{0};

  std::mutex mutex_;
  Owned<send_buffer, send_buffer_destroy> buffer_;  // while it is open
  pcm_meter meter_{};
  std::optional<size_t> watermark_;
  bool at_watermark_ = false;  // and the listener has yet to be told
  FrameList outbox_;

  // Pool
  Settings settings_{};
  std::array<Owned<audio_encoder, audio_encoder_destroy>, kCodecs.size()> encoders_;
};

}  // namespace weir::media

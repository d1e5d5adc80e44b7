// Paces a user's PCM, and encodes it once for each codec that the track's listeners take.
#pragma once

#include <optional>

#include "codec/audio_encoder.h"
#include "codec/send_buffer.h"
#include "pcm_producer.h"

namespace weir {

class Voice : public PcmProducer,
              public OnDemandSource,
              public Parcel,
              public Addressee,
              public std::enable_shared_from_this<Voice> {
 public:
  static constexpr std::array kCodecs{WEIR_CODEC_OPUS, WEIR_CODEC_PCMU, WEIR_CODEC_PCMA};

  Voice(Napi::Env env, const std::shared_ptr<TrackState> &track)
      : PcmProducer(0), Addressee(env), track_(track) {}

  // JavaScript thread: see NativePcmSource in lib/native/audio.ts.
  void Configure(Napi::Env env, const Argument &settings);
  size_t Write(Napi::Env env, weir_bytes bytes);
  send_status Status();
  void Watch(size_t samples);
  send_status Clear();
  void Close();
  Napi::Value Stats(Napi::Env env);

  // I/O thread
  void SetDemand(const weir_demand &demand) override;
  void SetBitrates(const weir_bitrates &bitrates) override { available_bitrate_ = bitrates.median; }

 private:
  void OnFirstReader(Napi::Env /*env*/) override {}
  Next Tick(weir_time time, weir_time now) override;
  FramePtr Encode(size_t index, const pcm_block &block);
  int Bitrate() const;
  void Deliver() override;

  const std::weak_ptr<TrackState> track_;
  std::atomic<unsigned> codecs_{0};
  std::atomic<double> fraction_lost_{0}, available_bitrate_{0};

  // Never held while encoding.
  std::mutex mutex_;
  send_buffer *buffer_ = nullptr;
  std::optional<size_t> watched_;
  pcm_meter meter_{};
  std::vector<FramePtr> outbox_;
  bool reached_ = false;  // what was watched for
  bool handed_over_ = false;

  // Pool, or JavaScript thread while halted
  pcm_format format_{};
  encoder_settings settings_{};
  bool loops_ = false;
  std::array<audio_encoder *, kCodecs.size()> encoders_{};

  std::vector<FramePtr> sending_;  // I/O thread
};

}  // namespace weir

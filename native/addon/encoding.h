// One video encoder of a source, with a track of its own. Its codec exists only while that track is
// sent or read.
#pragma once

#include "encoder_meter.h"
#include "picture_hub.h"
#include "weir_bitstream.h"

namespace weir {

class Encoding : PoolJob,
                 public Addressee,
                 public PictureTaker,
                 public OnDemandSource,
                 public Parcel,
                 public std::enable_shared_from_this<Encoding> {
 public:
  // PictureEncoderSettings in lib/native/video.ts.
  Encoding(Napi::Env env, std::shared_ptr<PictureHub> hub, const std::shared_ptr<TrackState> &track,
           const Argument &settings);

  // JavaScript thread
  void Open();
  void Close();
  Napi::Value Stats(Napi::Env env) { return meter_.Stats(env, codec_->implementation); }
  weir_codec codec() const { return codec_id_; }

 private:
  enum class Policy { kMin, kMedian, kMax };

  // I/O thread
  void SetDemand(const weir_demand &demand) override;
  void SetBitrates(const weir_bitrates &bitrates) override;
  void RequestKeyFrame() override;
  void Deliver() override;

  bool IsRunning() const override { return starts_at_ != WEIR_NEVER; }
  void OnPicture(weir_time now) override;

  // Pool
  weir_time Run(weir_time now) override;
  weir_time DueFor(const Picture &picture, const video_plan &plan) const;
  weir_time TimestampFor(const Picture &picture, weir_time now);
  bool Encode(Picture &picture, const video_plan &plan, weir_time timestamp);
  bool Send(const video_encoded &encoded, const PictureLabel &label);
  void ReportFailure(video_size size);
  bool StartEncoder(const video_plan &plan);
  void StopEncoder();
  void Rest();

  const std::shared_ptr<PictureHub> hub_;
  const std::weak_ptr<TrackState> track_;
  weir_codec codec_id_;
  const video_codec *codec_;
  Policy policy_;
  video_encoder_settings settings_{};
  EncoderMeter meter_;

  std::atomic<weir_time> starts_at_{WEIR_NEVER}, waiting_since_{0};
  std::atomic<double> available_bitrate_{0};
  std::atomic<bool> key_wanted_{false};

  std::mutex mutex_;
  std::vector<FramePtr> outbox_;
  std::optional<video_size> failed_size_;

  // Pool, or JavaScript thread while halted
  video_adapter adapter_{};
  video_encoder *encoder_ = nullptr;
  weir_inspector *inspector_ = nullptr;
  Pixels scaled_;
  Pace pace_;
  uint64_t last_number_ = 0;
  weir_time last_timestamp_ = 0, time_shift_ = 0, finished_at_ = 0, retries_at_ = 0;
  unsigned repeats_owed_ = 0;
};

}  // namespace weir

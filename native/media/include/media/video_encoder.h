#pragma once

#include "media/encoder_meter.h"
#include "media/frame_rate_limiter.h"
#include "media/owners.h"
#include "media/task.h"
#include "media/track.h"
#include "media/video_source.h"

namespace weir::media {

// One encoding of a source, written to a track of its own. Its codec exists only while that track
// is sent or read.
class VideoEncoder : Job, PictureSink, public OnDemandSource, public Task {
 public:
  // Which of the viewers' bandwidth estimates it follows.
  enum class BitratePolicy { kMin, kMedian, kMax };

  struct Settings {
    weir_codec codec;
    const video_codec *implementation;
    unsigned temporal_layers;
    bool screen;
    BitratePolicy bitrate_policy;
    video_constraints constraints;
  };

  // Control
  VideoEncoder(Host &host, const video_library &video, std::shared_ptr<VideoSource> source,
               std::weak_ptr<Track> track, std::shared_ptr<Listener> listener,
               const Settings &settings);
  void Open(weir_time now);
  const Settings &settings() const { return settings_; }
  EncoderStats GetStats(weir_time now) { return meter_.Read(now); }
  void Close(weir_time now);

 private:
  // What Run leaves for Finish, when it has given the codec a picture.
  struct Attempt {
    weir_time started_at;
    weir_time busy_since;  // includes the wait for a thread
    weir_time timestamp;
    std::optional<video_encoded> encoded;  // unless the codec failed
  };

  void SetDemand(const weir_demand &demand, weir_time now) override;
  void SetBitrates(const weir_bitrates &bitrates) override;
  void RequestKeyFrame(weir_time now) override;
  void Deliver(weir_time now) override;

  bool WantsPictures() const override { return starts_at_ != WEIR_NEVER; }
  void OnPicture(weir_time now) override;
  void OnDemandChanged(weir_time now);

  void Run(weir_time now) override;
  weir_time Finish(weir_time now) override;
  weir_time DueAt() const;
  weir_time Timestamp(weir_time now);
  std::optional<video_encoded> Encode();
  void Conclude(const Attempt &attempt, weir_time now);
  bool Send(const video_encoded &encoded);
  void ReportFailure(weir_time now);
  bool StartCodec();
  void StopCodec();
  void GoIdle(weir_time now);

  Host &host_;
  const video_library &video_;
  const std::shared_ptr<VideoSource> source_;
  const std::weak_ptr<Track> track_;
  const std::shared_ptr<Listener> listener_;
  const Settings settings_;
  EncoderMeter meter_;

  std::atomic<weir_time> starts_at_{WEIR_NEVER};  // never, while there is no demand
  std::atomic<weir_time> waiting_since_{0};       // of the oldest picture not yet looked at
  std::atomic<double> available_bitrate_{0};
  std::atomic<bool> key_wanted_{false};

  std::mutex mutex_;
  FrameList outbox_;
  std::optional<video_size> failed_size_;

  // Pool
  video_adapter adapter_{};
  video_plan plan_{};
  std::shared_ptr<Picture> picture_;  // from Run to Finish
  std::optional<Attempt> attempt_;    // the same
  weir_time idle_until_ = WEIR_NEVER;
  std::unique_ptr<video_encoder, CodecDestroyer> codec_;
  video_size codec_size_{};
  InspectorPtr inspector_;
  PixelBuffer scaled_;
  FrameRateLimiter limiter_;
  uint64_t last_number_ = 0;
  weir_time last_timestamp_ = 0, time_shift_ = 0, finished_at_ = 0, retries_at_ = 0;
  unsigned frames_left_ = 0;  // to be made of the current picture
};

}  // namespace weir::media

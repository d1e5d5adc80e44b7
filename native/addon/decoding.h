// The one video decoder of a track, which exists only while the track has a picture reader.
#pragma once

#include "codec/smoothness.h"
#include "picture_producer.h"
#include "weir_bitstream.h"

namespace weir {

class Decoding : public PictureProducer,
                 public Parcel,
                 public FrameSink,
                 public std::enable_shared_from_this<Decoding> {
 public:
  explicit Decoding(const std::shared_ptr<TrackState> &track) : track_(track) {}

  Napi::Value DecoderStats(Napi::Env env) override;

 private:
  struct Counters {
    const char *implementation = nullptr;
    uint64_t frames = 0, key_frames = 0, dropped = 0, qp_sum = 0;
    bool qp_missed = false;
    weir_time decode_time = 0, processing_delay = 0, timestamp = 0;
    smoothness gaps{};
  };

  void OnFirstReader(Napi::Env env) override;
  void OnLastReaderGone() override;
  void Subscribe(bool wanted);
  weir_delivery OnFrame(weir_frame *frame, weir_time now) override;
  void Deliver() override;

  weir_time Run(weir_time now) override;
  FramePtr TakeFrame(weir_time now, bool *more);
  bool StartDecoder(weir_codec codec);
  void StopDecoder();
  void Decode(const weir_frame &frame);
  void Refuse(const weir_frame &frame, weir_verdict verdict);
  void Count(const weir_frame &frame, int qp, weir_time started_at);

  const std::weak_ptr<TrackState> track_;
  std::atomic<bool> needs_key_frame_{false};

  // Never held while decoding.
  std::mutex mutex_;
  weir_queue *queue_ = nullptr;
  Counters counters_;

  // Pool, or JavaScript thread while halted
  weir_codec codec_ = WEIR_CODEC_VP8;
  video_decoder *decoder_ = nullptr;
  weir_inspector *inspector_ = nullptr;
  std::optional<video_planes> newest_;  // lies in the decoder
  PictureLabel label_;
};

}  // namespace weir

#pragma once

#include "codec/smoothness.h"
#include "media/owners.h"
#include "media/picture_producer.h"
#include "media/task.h"
#include "media/track.h"

namespace weir::media {

// What a video decoder adds to the inbound-rtp statistics, over all the times that it had readers.
struct DecoderStats {
  const char *implementation = nullptr;  // until a codec has been found
  uint64_t frames = 0, key_frames = 0, dropped = 0, dropped_by_readers = 0, qp_sum = 0;
  bool qp_missed = false;  // some frame's QP was not known, so the sum is short
  weir_time decode_time = 0, processing_delay = 0;
  weir_time timestamp = 0;  // of the last picture
  smoothness gaps{};
};

// The one video decoder of a track. Its codec exists only while the track has a picture reader.
class VideoDecoder : public PictureProducer, public FrameSink, public Task {
 public:
  // Control
  VideoDecoder(Host &host, const video_library &video, std::weak_ptr<Track> track)
      : PictureProducer(host, video), track_(std::move(track)) {}
  DecoderStats GetStats();

 private:
  // What Run leaves for Finish to count, when it has decoded a picture.
  struct Decoded {
    weir_time started_at, received_at;
    bool key;
    int qp;
  };

  void OnFirstReader() override;
  void OnLastReaderGone() override;
  weir_delivery OnFrame(weir_frame *frame, weir_time now) override;
  void Deliver(weir_time now) override;

  void Run(weir_time now) override;
  weir_time Finish(weir_time now) override;
  std::optional<video_planes> Planes() override { return newest_; }
  FramePtr TakeFrame(weir_time now);
  void Decode(const weir_frame &frame, weir_time now);
  void Reject(const weir_frame &frame, weir_verdict verdict);
  void RequestKeyFrame();
  void CountDrop();
  void CountPicture(const Decoded &decoded, weir_time now);
  bool StartCodec(weir_codec codec);
  void StopCodec();

  const std::weak_ptr<Track> track_;
  std::atomic<bool> needs_key_frame_{false};
  Subscription subscription_;  // control

  std::mutex mutex_;
  QueuePtr queue_;  // while it has readers
  DecoderStats stats_;

  // Pool
  bool more_queued_ = false;
  std::optional<Decoded> decoded_;
  weir_codec codec_id_ = WEIR_CODEC_VP8;
  std::unique_ptr<video_decoder, CodecDestroyer> codec_;
  InspectorPtr inspector_;
  std::optional<video_planes> newest_;  // points into the codec
  PictureInfo info_;
};

}  // namespace weir::media

// The one jitter buffer and decoder of a track, which exist only while it has a PCM reader.
#pragma once

#include "codec/jitter_buffer.h"
#include "pcm_producer.h"

namespace weir {

class Playout : public PcmProducer, public FrameSink, public std::enable_shared_from_this<Playout> {
 public:
  // Apart from the encoders, so that JavaScript is woken once for all the readers.
  explicit Playout(const std::shared_ptr<TrackState> &track)
      : PcmProducer(PCM_TICK * 3 / 4), track_(track) {}

  void SetTarget(weir_time target) { target_ = target; }
  // NativePlayoutStats in lib/native/audio.ts.
  Napi::Value Stats(Napi::Env env);

 private:
  struct Arrival {
    FramePtr frame;
    int64_t sequence;
    weir_time time;
  };

  void OnFirstReader(Napi::Env env) override;
  void OnLastReaderGone() override;
  void SetTapped(bool tapped);
  weir_delivery OnFrame(weir_frame *frame, weir_time now) override;
  Next Tick(weir_time time, weir_time now) override;
  bool ShouldWait(weir_time time, weir_time now);

  const std::weak_ptr<TrackState> track_;
  std::atomic<weir_time> target_{0};

  // I/O thread
  int64_t frames_written_ = 0;

  // Held only briefly, so that the I/O thread never waits for the decoder.
  std::mutex mutex_;
  bool open_ = false;
  std::vector<Arrival> inbox_;
  playout_stats published_{};
  uint64_t dropped_by_readers_ = 0;

  // Pool, or JavaScript thread while halted
  jitter_buffer *buffer_ = nullptr;
  playout_stats stats_{};
  std::vector<Arrival> arrivals_;
  weir_time wait_until_ = 0;
};

}  // namespace weir

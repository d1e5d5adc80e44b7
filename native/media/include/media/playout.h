#pragma once

#include "codec/jitter_buffer.h"
#include "media/owners.h"
#include "media/pcm_producer.h"
#include "media/track.h"

namespace weir::media {

// The one jitter buffer and audio decoder of a track, which exist only while it has a PCM reader.
class Playout : public PcmProducer, public FrameSink, public std::enable_shared_from_this<Playout> {
 public:
  // Summed over all the times that it had readers.
  struct Stats {
    playout_stats played;
    uint64_t dropped_by_readers;
  };

  // Its ticks fall between those of the sources, so that the application is woken once for all its
  // readers.
  Playout(Host &host, std::weak_ptr<Track> track)
      : PcmProducer(host, PCM_TICK * 3 / 4), track_(std::move(track)) {}

  // Control
  void SetTargetDelay(weir_time delay) { target_delay_ = delay; }
  Stats GetStats();

 private:
  struct Arrival {
    FramePtr frame;
    int64_t sequence;
    weir_time time;
  };

  void OnFirstReader(weir_time now) override;
  void OnLastReaderGone() override;
  void SetOpen(bool open);
  weir_delivery OnFrame(weir_frame *frame, weir_time now) override;
  Next Tick(weir_time time, weir_time now) override;
  bool ShouldWait(weir_time time, weir_time now);

  const std::weak_ptr<Track> track_;
  std::atomic<weir_time> target_delay_{0};
  Subscription subscription_;   // control
  int64_t frames_written_ = 0;  // core

  std::mutex mutex_;
  bool open_ = false;
  Vector<Arrival> inbox_;
  Stats published_{};

  // Pool
  Owned<jitter_buffer, jitter_buffer_destroy> buffer_;
  playout_stats stats_{};
  Vector<Arrival> arrivals_;  // swapped with the inbox, so that neither is allocated again
  weir_time wait_until_ = 0;
};

}  // namespace weir::media

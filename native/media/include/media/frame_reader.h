#pragma once

#include <mutex>
#include <optional>

#include "codec/pcm_framer.h"
#include "media/host.h"
#include "media/owners.h"
#include "media/task.h"
#include "media/track.h"

namespace weir::media {

class PcmProducer;

// The bounded queue from which the application reads a track's encoded frames, or its PCM.
class FrameReader : public FrameSink, public Task {
 public:
  struct Limits {
    size_t max_bytes;
    weir_time max_age;
  };
  struct Pcm {
    std::shared_ptr<PcmProducer> producer;
    pcm_format format;
    size_t frame_samples;
  };

  // Control. It starts paused. Without `pcm` it reads encoded frames.
  FrameReader(std::shared_ptr<Track> track, std::shared_ptr<Listener> listener, Limits limits,
              const std::optional<Pcm> &pcm);
  bool IsPcm() const { return producer_ != nullptr; }
  // A paused reader holds nothing, and keeps no decoder running.
  void SetPaused(bool paused, weir_time now);
  FramePtr Read(weir_time now, bool *after_gap);
  uint64_t Dropped();
  void Close();

  // Pool. Returns how many frames the queue has dropped to make room.
  unsigned AddPcm(Host &host, const pcm_block &block, weir_time now);

 private:
  weir_delivery OnFrame(weir_frame *frame, weir_time now) override;
  void Deliver(weir_time /*now*/) override { listener_->OnFrameReadable(); }
  bool ShouldNotify();
  void Join(weir_time now);
  void Leave();

  const std::shared_ptr<Track> track_;
  const std::shared_ptr<Listener> listener_;
  const std::shared_ptr<PcmProducer> producer_;

  // Control
  Subscription subscription_;
  uint64_t dropped_at_close_ = 0;

  std::mutex mutex_;
  QueuePtr queue_;  // until it is closed
  Owned<pcm_framer, pcm_framer_destroy> framer_;
  bool paused_ = true;
  bool found_empty_ = true;  // by the last Read, and the listener has not been told since
};

}  // namespace weir::media

#include "media/frame_reader.h"

#include "media/pcm_producer.h"

namespace weir::media {

FrameReader::FrameReader(std::shared_ptr<Track> track, std::shared_ptr<Listener> listener,
                         Limits limits, const std::optional<Pcm> &pcm)
    : track_(std::move(track)),
      listener_(std::move(listener)),
      producer_(pcm ? pcm->producer : nullptr),
      queue_(Allocated(weir_queue_create(limits.max_bytes, limits.max_age))),
      framer_(pcm ? Allocated(pcm_framer_create(pcm->format, pcm->frame_samples)) : nullptr) {}

void FrameReader::SetPaused(bool paused, weir_time now) {
  if (!queue_ || paused_ == paused) return;
  if (paused) {
    Leave();
  } else {
    Join(now);
  }
}

// Neither this nor Leave may call the producer under the lock, which a producer takes after its
// own.
void FrameReader::Join(weir_time now) {
  auto set_paused = [this](bool paused) {
    std::lock_guard lock(mutex_);
    paused_ = paused;
  };
  set_paused(false);  // first, since a cached keyframe comes at once
  try {
    if (producer_) {
      producer_->AddReader(this, now);
    } else {
      subscription_ = track_->Subscribe({shared_from_this(), this}, Track::Feed::kFrames);
    }
  } catch (const std::bad_alloc &) {
    set_paused(true);
    throw;
  }
}

void FrameReader::Leave() {
  if (producer_) producer_->RemoveReader(this);
  subscription_.reset();
  std::lock_guard lock(mutex_);
  weir_queue_clear(queue_.get());
  paused_ = found_empty_ = true;
}

void FrameReader::Close() {
  if (!queue_) return;
  Leave();
  std::lock_guard lock(mutex_);
  dropped_at_close_ = weir_queue_dropped(queue_.get());
  queue_.reset();
  framer_.reset();
}

FramePtr FrameReader::Read(weir_time now, bool *after_gap) {
  std::unique_lock lock(mutex_);
  if (!queue_) return nullptr;
  bool had_frames = !weir_queue_is_empty(queue_.get());
  FramePtr frame(weir_queue_pop(queue_.get(), now, after_gap));
  bool all_expired = had_frames && weir_queue_wants_keyframe(queue_.get());
  found_empty_ = !frame;
  lock.unlock();
  // The next frame would ask too, but a still source may not send one for a long time.
  if (all_expired) track_->RequestKeyFrame();
  return frame;
}

uint64_t FrameReader::Dropped() {
  std::lock_guard lock(mutex_);
  return queue_ ? weir_queue_dropped(queue_.get()) : dropped_at_close_;
}

bool FrameReader::ShouldNotify() {
  return !weir_queue_is_empty(queue_.get()) && std::exchange(found_empty_, false);
}

weir_delivery FrameReader::OnFrame(weir_frame *frame, weir_time now) {
  std::lock_guard lock(mutex_);
  if (paused_) return {};
  weir_delivery delivery = weir_queue_push(queue_.get(), frame, now);
  if (ShouldNotify()) listener_->OnFrameReadable();
  return delivery;
}

unsigned FrameReader::AddPcm(Host &host, const pcm_block &block, weir_time now) {
  std::lock_guard lock(mutex_);
  unsigned dropped = pcm_framer_add(framer_.get(), &block, queue_.get(), now);
  if (ShouldNotify()) host.Post(*this);
  return dropped;
}

}  // namespace weir::media

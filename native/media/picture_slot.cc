#include "media/picture_slot.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "media/picture_producer.h"

namespace weir::media {
namespace {

// A picture waits this long for its reader only if the application was held up.
constexpr weir_time kStaleAfter = 100 * WEIR_MS;

video_size Rotated(video_size size, unsigned quarter_turns) {
  return quarter_turns % 2 ? video_size{size.height, size.width} : size;
}

}  // namespace

PictureSlot::PictureSlot(const video_library &video, std::shared_ptr<PictureProducer> producer,
                         std::shared_ptr<Listener> listener, const Settings &settings)
    : video_(video),
      listener_(std::move(listener)),
      settings_(settings),
      producer_(std::move(producer)) {}

void PictureSlot::SetPaused(bool paused, weir_time now) {
  if (paused) return Leave();
  if (!paused_ || !producer_) return;
  producer_->AddReader(this, now);
  paused_ = false;
}

void PictureSlot::Close() {
  Leave();
  producer_.reset();
}

void PictureSlot::Leave() {
  if (std::exchange(paused_, true)) return;
  producer_->RemoveReader(this);
  for (PixelBuffer *pixels : {&output_, &scaled_, &rotated_}) pixels->Resize(0);
  std::lock_guard lock(mutex_);
  full_ = refilled_ = false;
  newest_ = 0;
}

std::optional<PictureSlot::Output> PictureSlot::Read(weir_time now) {
  std::unique_lock lock(mutex_);
  bool outdated = newest_ > filled_.number;
  // A stale picture is replaced only once, or an application that is always slow would get none.
  if (full_ && outdated && !refilled_ && now - announced_at_ > kStaleAfter) {
    full_ = false;
    refilled_ = true;
    limiter_ = {};
    dropped_ += settings_.interval == 0;
  }
  wanted_ = !full_;
  if (wanted_) {
    lock.unlock();
    if (outdated) producer_->Wake(now);
    return std::nullopt;
  }
  full_ = refilled_ = false;
  return Output{{output_.data(), output_.size()},
                size_,
                settings_.upright ? 0 : filled_.quarter_turns,
                filled_.timestamp};
}

std::optional<DecodeProblem> PictureSlot::TakeProblem() {
  std::lock_guard lock(mutex_);
  return std::exchange(problem_, std::nullopt);
}

void PictureSlot::SetProblem(const DecodeProblem &problem) {
  std::lock_guard lock(mutex_);
  problem_ = problem;
}

uint64_t PictureSlot::Dropped() {
  std::lock_guard lock(mutex_);
  return dropped_;
}

uint64_t PictureSlot::TakeNewlyDropped() {
  std::lock_guard lock(mutex_);
  return dropped_ - std::exchange(dropped_reported_, dropped_);
}

weir_time PictureSlot::Offer(const PictureInfo &info, weir_time now) {
  std::lock_guard lock(mutex_);
  if (newest_ != 0 && info.number > newest_) {
    uint64_t missed = info.number - newest_ - (newest_ == filled_.number);
    // With a frame rate limit, only a whole interval without a picture counts as a drop.
    if (settings_.interval == 0) {
      dropped_ += missed;
    } else if (missed > 0 && now >= drop_counts_at_) {
      dropped_++;
      drop_counts_at_ = now + settings_.interval;
    }
  }
  if (newest_ == 0) drop_counts_at_ = now + settings_.interval;
  newest_ = info.number;
  return wanted_ && !full_ && newest_ > filled_.number ? limiter_.due() : WEIR_NEVER;
}

// A side that was not given keeps the aspect ratio, up to the largest picture allowed.
video_size PictureSlot::SizeFor(video_size source) const {
  auto follow = [](int given, int source_given, int source_other) {
    double side = std::round(1.0 * given * source_other / source_given);
    return std::max(1, static_cast<int>(std::min<double>(
                           side, std::min<int>(VIDEO_MAX_SIDE, VIDEO_MAX_PIXELS / given))));
  };
  auto [width, height] = settings_.size;
  if (width == 0 && height == 0) return source;
  return {width ? width : follow(height, source.height, source.width),
          height ? height : follow(width, source.width, source.height)};
}

bool PictureSlot::Convert(const video_planes &planes, unsigned quarter_turns) {
  size_ = SizeFor(Rotated(planes.size, quarter_turns));
  std::optional<video_planes> picture =
      scaled_.Scale(video_, planes, Rotated(size_, quarter_turns));
  if (picture && quarter_turns != 0) {
    std::optional<video_planes> rotated = rotated_.AllocateI420(size_);
    if (rotated) video_.rotate(&*picture, quarter_turns, &*rotated);
    picture = rotated;
  }
  if (!picture || !output_.Resize(video_bytes(settings_.format, size_))) return false;
  video_.pack(&*picture, settings_.format, output_.data());
  return true;
}

bool PictureSlot::Fill(const video_planes &planes, const PictureInfo &info, weir_time now) {
  if (!Convert(planes, settings_.upright ? info.quarter_turns : 0)) return false;
  std::lock_guard lock(mutex_);
  full_ = true;
  filled_ = info;
  announced_at_ = WEIR_NEVER;
  limiter_.OnPictureTaken(now, settings_.interval);
  drop_counts_at_ = limiter_.due() + settings_.interval;
  return true;
}

void PictureSlot::Deliver(weir_time now) {
  {
    std::lock_guard lock(mutex_);
    announced_at_ = std::min(announced_at_, now);
  }
  listener_->OnPictureReadable();
}

}  // namespace weir::media

#include "picture_hub.h"

#include <algorithm>

#include "video_library.h"

namespace weir {
namespace {

constexpr double kAssumedFps = 30;
constexpr weir_time kSmoothing = 10;

}  // namespace

PictureHub::PictureHub(std::optional<Pattern> pattern)
    : pattern_(pattern), usual_interval_(IntervalOf(pattern ? pattern->fps : kAssumedFps)) {}

void PictureHub::Close() {
  Halt();
  std::lock_guard lock(mutex_);
  closed_ = true;
  newest_.reset();
}

void PictureHub::AddTaker(PictureTaker *taker) {
  std::lock_guard lock(mutex_);
  takers_.push_back(taker);
}

void PictureHub::RemoveTaker(PictureTaker *taker) {
  std::lock_guard lock(mutex_);
  takers_.erase(std::remove(takers_.begin(), takers_.end(), taker), takers_.end());
}

std::shared_ptr<Picture> PictureHub::Newest() {
  std::lock_guard lock(mutex_);
  return newest_;
}

void PictureHub::Publish(std::shared_ptr<Picture> picture) {
  std::lock_guard lock(mutex_);
  if (closed_) return;
  weir_time now = io_now();
  if (count_ > 0) {
    // One pause is no new frame rate.
    weir_time interval = std::min(now - written_at_[count_ % kMaxCountedFps], 3 * usual_interval_);
    usual_interval_ += (interval - usual_interval_) / kSmoothing;
    usual_interval_ = std::max(usual_interval_, IntervalOf(kMaxCountedFps));
  }
  picture->label.number = ++count_;
  picture->written_at = written_at_[count_ % kMaxCountedFps] = now;
  picture->source_fps = 1 / SecondsOf(usual_interval_);
  size_ = picture->size;
  newest_.swap(picture);
  for (PictureTaker *taker : takers_) taker->OnPicture(now);
  if (!pattern_ && HasReaders()) Wake();
}

weir_time PictureHub::Run(weir_time now) {
  weir_time next = pattern_ ? DrawPattern(now) : WEIR_NEVER;
  std::shared_ptr<Picture> picture = Newest();
  if (!picture) return next;
  return std::min(next, Serve(picture->label, [&] { return picture->Planes(); }));
}

weir_time PictureHub::DrawPattern(weir_time now) {
  if (std::lock_guard lock(mutex_);
      !HasReaders() && std::none_of(takers_.begin(), takers_.end(),
                                    [](PictureTaker *taker) { return taker->IsRunning(); })) {
    newest_.reset();
    return WEIR_NEVER;
  }
  weir_time interval = IntervalOf(pattern_->fps);
  int64_t number = (now - created_at_) / interval;
  weir_time elapsed = number * interval;
  if (std::exchange(last_drawn_, number) != number) {
    auto picture = std::make_shared<Picture>();
    picture->size = pattern_->size;
    picture->label.timestamp = created_at_ + elapsed;
    if (std::optional<video_planes> planes = picture->pixels.Shape(picture->size)) {
      Video().draw_pattern(&*planes, static_cast<uint64_t>(number), SecondsOf(elapsed));
      Publish(std::move(picture));
    }
  }
  return created_at_ + elapsed + interval;
}

Napi::Value PictureHub::Stats(Napi::Env env) {
  std::unique_lock lock(mutex_);
  weir_time now = io_now();
  double fps = static_cast<double>(
      std::count_if(written_at_.begin(), written_at_.end(),
                    [now](weir_time at) { return at != 0 && now - at < WEIR_SECOND; }));
  if (fps == kMaxCountedFps) {
    weir_time span = now - written_at_[(count_ + 1) % kMaxCountedFps];
    fps /= SecondsOf(std::max<weir_time>(span, 1));
  }
  auto [width, height] = size_;
  uint64_t count = count_;
  lock.unlock();
  return Fields(env)
      .Set("frames", count)
      .SetIf(count > 0, "width", width)
      .SetIf(count > 0, "height", height)
      .Set("framesPerSecond", fps)
      .object();
}

}  // namespace weir

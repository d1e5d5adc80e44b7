#include "media/video_source.h"

#include <algorithm>
#include <utility>

#include "media/frame_rate_limiter.h"

namespace weir::media {
namespace {

constexpr double kAssumedFps = 30;
// The mean interval moves a tenth of the way to each new one.
constexpr weir_time kSmoothing = 10;

double Seconds(weir_time time) {
  return static_cast<double>(time) / WEIR_SECOND;
}

}  // namespace

VideoSource::VideoSource(Host &host, const video_library &video, std::optional<Pattern> pattern,
                         weir_time now)
    : PictureProducer(host, video),
      pattern_(pattern),
      created_at_(now),
      mean_interval_(IntervalOf(pattern ? pattern->fps : kAssumedFps)) {}

void VideoSource::Close() {
  Halt();
  std::lock_guard lock(mutex_);
  closed_ = true;
  newest_.reset();
}

void VideoSource::AddSink(PictureSink *sink) {
  std::lock_guard lock(mutex_);
  sinks_.push_back(sink);
}

void VideoSource::RemoveSink(PictureSink *sink) {
  std::lock_guard lock(mutex_);
  sinks_.erase(std::remove(sinks_.begin(), sinks_.end(), sink), sinks_.end());
}

std::shared_ptr<Picture> VideoSource::Newest() {
  std::lock_guard lock(mutex_);
  return newest_;
}

void VideoSource::Publish(std::shared_ptr<Picture> picture, weir_time now) {
  std::lock_guard lock(mutex_);
  if (closed_) return;
  if (count_ > 0) {
    // Capped, so that one pause does not look like a new frame rate.
    weir_time interval = std::min(now - written_at_[count_ % kMaxCountedFps], 3 * mean_interval_);
    mean_interval_ += (interval - mean_interval_) / kSmoothing;
    mean_interval_ = std::max(mean_interval_, IntervalOf(kMaxCountedFps));
  }
  picture->info.number = ++count_;
  picture->written_at = written_at_[count_ % kMaxCountedFps] = now;
  picture->source_fps = 1 / Seconds(mean_interval_);
  size_ = picture->size;
  newest_.swap(picture);  // the old one is freed after the lock is released
  for (PictureSink *sink : sinks_) sink->OnPicture(now);
  if (!pattern_ && HasReaders()) Wake(now);
}

void VideoSource::Run(weir_time now) {
  draws_at_ = WEIR_NEVER;
  if (!pattern_ || ReleaseIfUnwanted()) return;
  weir_time interval = IntervalOf(pattern_->fps);
  int64_t number = (now - created_at_) / interval;
  if (std::exchange(last_drawn_, number) != number)
    in_hand_ = DrawPattern(number, number * interval);
  draws_at_ = created_at_ + (number + 1) * interval;
}

weir_time VideoSource::Finish(weir_time now) {
  if (in_hand_) Publish(std::move(in_hand_), now);
  in_hand_ = Newest();
  weir_time serves_at = in_hand_ ? Serve(in_hand_->info, now) : WEIR_NEVER;
  in_hand_.reset();
  return std::min(draws_at_, serves_at);
}

bool VideoSource::ReleaseIfUnwanted() {
  auto wants = [](const PictureSink *sink) { return sink->WantsPictures(); };
  std::lock_guard lock(mutex_);
  if (HasReaders() || std::any_of(sinks_.begin(), sinks_.end(), wants)) return false;
  newest_.reset();
  return true;
}

// Returns null if memory runs out.
std::shared_ptr<Picture> VideoSource::DrawPattern(int64_t number, weir_time elapsed) const {
  auto picture = TryMakeShared<Picture>();
  if (!picture) return nullptr;
  picture->size = pattern_->size;
  picture->info.timestamp = created_at_ + elapsed;
  std::optional<video_planes> planes = picture->pixels.AllocateI420(picture->size);
  if (!planes) return nullptr;
  video_.draw_pattern(&*planes, static_cast<uint64_t>(number), Seconds(elapsed));
  return picture;
}

VideoSource::Stats VideoSource::GetStats(weir_time now) {
  std::lock_guard lock(mutex_);
  double fps = static_cast<double>(
      std::count_if(written_at_.begin(), written_at_.end(),
                    [now](weir_time at) { return at != 0 && now - at < WEIR_SECOND; }));
  if (fps == kMaxCountedFps) {
    weir_time span = now - written_at_[(count_ + 1) % kMaxCountedFps];
    fps /= Seconds(std::max<weir_time>(span, 1));
  }
  return {count_, size_, fps};
}

}  // namespace weir::media

#include "picture_slot.h"

#include <algorithm>
#include <cmath>

#include "video_library.h"

namespace weir {
namespace {

// A picture has waited this long only if the event loop was held up.
constexpr weir_time kStaleAfter = 100 * WEIR_MS;

video_size Turned(video_size size, unsigned quarter_turns) {
  return quarter_turns % 2 ? video_size{size.height, size.width} : size;
}

}  // namespace

PictureSlot::PictureSlot(Napi::Env env, const Argument &settings)
    : Addressee(env),
      format_(ReadPixelFormat(settings["format"])),
      asked_{settings["width"].Integer<int>(0, VIDEO_MAX_SIDE),
             settings["height"].Integer<int>(0, VIDEO_MAX_SIDE)},
      upright_(settings["upright"].Boolean()),
      interval_(settings["intervalMs"].Milliseconds()) {}

Napi::Value PictureSlot::Read(Napi::Env env, bool *serve) {
  std::unique_lock lock(mutex_);
  bool outdated = newest_ > label_.number;
  // Only once, or an event loop that is always slow would never get one.
  if (full_ && outdated && !refilled_ && io_now() - filled_at_ > kStaleAfter) {
    full_ = false;
    refilled_ = true;
    pace_ = {};
    dropped_ += interval_ == 0;
  }
  wanted_ = !full_;
  *serve = wanted_ && outdated;
  if (!full_) return env.Undefined();
  full_ = refilled_ = false;
  PictureLabel label = label_;
  lock.unlock();
  return Fields(env)
      .Set("data", Napi::Buffer<uint8_t>::Copy(env, output_.data(), output_.size()))
      .Set("width", size_.width)
      .Set("height", size_.height)
      .Set("rotation", upright_ ? 0 : 90 * label.quarter_turns)
      .Set("timestamp", label.timestamp)
      .object();
}

Napi::Value PictureSlot::TakeProblem(Napi::Env env) {
  std::unique_lock lock(mutex_);
  const char *code = std::exchange(problem_code_, nullptr);
  std::string message = std::exchange(problem_, {});
  lock.unlock();
  return code ? Fields(env).Set("code", code).Set("message", message).object() : env.Undefined();
}

void PictureSlot::SetProblem(const char *code, std::string message) {
  std::lock_guard lock(mutex_);
  problem_code_ = code;
  problem_ = std::move(message);
}

uint64_t PictureSlot::Dropped() {
  std::lock_guard lock(mutex_);
  return dropped_;
}

uint64_t PictureSlot::TakeNewlyDropped() {
  std::lock_guard lock(mutex_);
  return dropped_ - std::exchange(dropped_told_, dropped_);
}

void PictureSlot::Empty() {
  for (Pixels *pixels : {&output_, &scaled_, &turned_}) pixels->Resize(0);
  std::lock_guard lock(mutex_);
  full_ = refilled_ = false;
  newest_ = 0;
}

weir_time PictureSlot::Offer(const PictureLabel &label, weir_time now) {
  std::lock_guard lock(mutex_);
  if (newest_ != 0 && label.number > newest_) {
    uint64_t missed = label.number - newest_ - (newest_ == label_.number);
    // What its frame rate leaves out anyway is no loss.
    if (interval_ == 0) {
      dropped_ += missed;
    } else if (missed > 0 && now >= drop_counts_at_) {
      dropped_++;
      drop_counts_at_ = now + interval_;
    }
  }
  if (newest_ == 0) drop_counts_at_ = now + interval_;
  newest_ = label.number;
  return wanted_ && !full_ && newest_ > label_.number ? pace_.due() : WEIR_NEVER;
}

// The side that follows from the other cannot make the picture larger than any may be.
video_size PictureSlot::SizeFor(video_size source) const {
  auto follow = [](int given, int source_given, int source_other) {
    double side = std::round(1.0 * given * source_other / source_given);
    return std::max(1, static_cast<int>(std::min<double>(
                           side, std::min<int>(VIDEO_MAX_SIDE, VIDEO_MAX_PIXELS / given))));
  };
  auto [width, height] = asked_;
  if (width == 0 && height == 0) return source;
  return {width ? width : follow(height, source.height, source.width),
          height ? height : follow(width, source.width, source.height)};
}

bool PictureSlot::Convert(const video_planes &planes, unsigned quarter_turns) {
  size_ = SizeFor(Turned(planes.size, quarter_turns));
  std::optional<video_planes> picture = scaled_.Scale(planes, Turned(size_, quarter_turns));
  if (picture && quarter_turns != 0) {
    std::optional<video_planes> turned = turned_.Shape(size_);
    if (turned) Video().rotate(&*picture, quarter_turns, &*turned);
    picture = turned;
  }
  if (!picture || !output_.Resize(video_bytes(format_, size_))) return false;
  Video().pack(&*picture, format_, output_.data());
  return true;
}

bool PictureSlot::Fill(const video_planes &planes, const PictureLabel &label, weir_time now) {
  if (!Convert(planes, upright_ ? label.quarter_turns : 0)) return false;
  std::lock_guard lock(mutex_);
  full_ = true;
  label_ = label;
  filled_at_ = io_now();
  pace_.Advance(now, interval_);
  drop_counts_at_ = pace_.due() + interval_;
  return true;
}

}  // namespace weir

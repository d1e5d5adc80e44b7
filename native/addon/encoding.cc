#include "encoding.h"

#include <algorithm>

#include "names.h"
#include "video_library.h"

namespace weir {
namespace {

// The first bitrate comes a moment after the demand, and decides the size of the first keyframe.
constexpr weir_time kStartDelay = 30 * WEIR_MS;
// A source that has been quiet for so long is still, and its last picture is encoded again if need
// be.
constexpr weir_time kStillAfter = 200 * WEIR_MS;
constexpr weir_time kReviewInterval = WEIR_SECOND;
// A screen's text gets sharper with each.
constexpr unsigned kScreenRepeats = 5;
// For an I/O thread that is held up.
constexpr size_t kMaxOutbox = 64;
constexpr int64_t kTicksPerMs = 90;

}  // namespace

Encoding::Encoding(Napi::Env env, std::shared_ptr<PictureHub> hub,
                   const std::shared_ptr<TrackState> &track, const Argument &settings)
    : PoolJob(Lane::kVideo),
      Addressee(env),
      hub_(std::move(hub)),
      track_(track),
      codec_id_(settings["codec"].OneOf<weir_codec>(kCodecs)),
      policy_(settings["bitratePolicy"].OneOf<Policy>(std::array{"min", "median", "max"})) {
  const char *problem = nullptr;
  codec_ = Video().find_codec(codec_id_, &problem);
  if (!codec_) throw Napi::TypeError::New(env, problem);
  settings_.layers = settings["layers"].Integer<unsigned>(1, VIDEO_MAX_LAYERS);
  settings_.screen = settings["screen"].Boolean();
  adapter_.wish = {settings["degradationPreference"].OneOf<video_preference>(
                       std::array{"balanced", "maintain-framerate", "maintain-resolution"}),
                   settings["scaleDownBy"].Number(1, VIDEO_MAX_SIDE),
                   settings["maxFps"].Number(1e-6, 1000),
                   settings["maxBitrate"].Number(0, 1e9),
                   codec_->min_side,
                   codec_->max_pixels};
}

void Encoding::Open() {
  Resume();
  hub_->AddTaker(this);
}

void Encoding::Close() {
  hub_->RemoveTaker(this);
  Halt();
  Rest();
  std::lock_guard lock(mutex_);
  outbox_.clear();
}

void Encoding::SetDemand(const weir_demand &demand) {
  bool wanted = demand.codecs != 0;
  if (wanted == IsRunning()) return;
  starts_at_ = wanted ? io_now() + kStartDelay : WEIR_NEVER;
  hub_->Wake();
  Schedule(io_now());
}

void Encoding::SetBitrates(const weir_bitrates &bitrates) {
  available_bitrate_ =
      std::array{bitrates.min, bitrates.median, bitrates.max}[static_cast<size_t>(policy_)];
}

void Encoding::RequestKeyFrame() {
  key_wanted_ = true;
  Schedule(io_now());
}

void Encoding::OnPicture(weir_time now) {
  if (!IsRunning()) return;
  weir_time none = 0;
  waiting_since_.compare_exchange_strong(none, now);
  Schedule(now);
}

weir_time Encoding::DueFor(const Picture &picture, const video_plan &plan) const {
  weir_time earliest = std::max(pace_.due(), retries_at_);
  if (picture.label.number != last_number_) return earliest;
  bool owed = key_wanted_ || repeats_owed_ > 0 || !(plan.size == settings_.size);
  return owed ? std::max(earliest, finished_at_ + kStillAfter) : WEIR_NEVER;
}

// A picture that has been standing is sent as it looks now. If the source's own clock stood still
// meanwhile, it is shifted for good, or it would have to catch up with that picture.
weir_time Encoding::TimestampFor(const Picture &picture, weir_time now) {
  weir_time age = now - picture.written_at;
  weir_time timestamp = picture.label.timestamp + (age >= kStillAfter ? age : 0);
  if (timestamp + time_shift_ < last_timestamp_ - kStillAfter) {
    time_shift_ = last_timestamp_ + (now - finished_at_) - timestamp;
  }
  return timestamp + time_shift_;
}

weir_time Encoding::Run(weir_time now) {
  weir_time starts_at = starts_at_;
  if (starts_at == WEIR_NEVER) Rest();
  if (now < starts_at) return starts_at;
  std::shared_ptr<Picture> picture = hub_->Newest();
  if (!picture) return WEIR_NEVER;

  video_plan plan =
      video_adapter_plan(&adapter_, picture->size, picture->source_fps, available_bitrate_, now);
  meter_.SetPlan(plan, now);
  if (weir_time ready_at = DueFor(*picture, plan); ready_at <= now) {
    bool is_repeat = std::exchange(last_number_, picture->label.number) == picture->label.number;
    if (!is_repeat) repeats_owed_ = settings_.screen ? kScreenRepeats + 1 : 1;
    weir_time timestamp = TimestampFor(*picture, now);
    weir_time waiting_since = waiting_since_.exchange(0);
    weir_time busy_since =
        waiting_since ? std::max({waiting_since, ready_at, starts_at, finished_at_}) : now;

    pace_.Advance(now, IntervalOf(plan.max_fps));
    if (!Encode(*picture, plan, timestamp)) ReportFailure(plan.size);
    finished_at_ = io_now();
    video_adapter_add_work(&adapter_, finished_at_ - busy_since);
  }
  weir_time review_at = plan.limit == VIDEO_UNLIMITED ? WEIR_NEVER : now + kReviewInterval;
  return std::min(review_at, DueFor(*picture, plan));
}

bool Encoding::Encode(Picture &picture, const video_plan &plan, weir_time timestamp) {
  weir_time started_at = io_now();
  if ((!encoder_ || !(plan.size == settings_.size)) && !StartEncoder(plan)) return false;
  std::optional<video_planes> planes = picture.Planes();
  if (planes) planes = scaled_.Scale(*planes, plan.size);
  bool key = key_wanted_.exchange(false);
  video_encoded encoded{};
  if (!planes || !encoder_->encode(encoder_, &*planes, plan.rate, key, &encoded)) return false;
  if (key && !encoded.key) key_wanted_ = true;
  if (encoded.bytes.size == 0) return true;

  if (encoded.qp < 0) weir_inspector_read(inspector_, encoded.bytes, &encoded.qp);
  meter_.AddFrame(encoded, plan.rate, io_now() - started_at);
  if (repeats_owed_ > 0) repeats_owed_--;
  // Two frames with one RTP timestamp would be taken for one.
  last_timestamp_ = std::max(timestamp, last_timestamp_ + WEIR_MS);
  if (!Send(encoded, {0, last_timestamp_, picture.label.quarter_turns})) key_wanted_ = true;
  return true;
}

bool Encoding::Send(const video_encoded &encoded, const PictureLabel &label) {
  FramePtr frame(weir_frame_create(encoded.bytes.size));
  if (frame) {
    std::copy_n(encoded.bytes.data, encoded.bytes.size, frame->data);
    frame->codec = codec_id_;
    frame->key = encoded.key;
    frame->timestamp = label.timestamp;
    frame->rtp_timestamp = static_cast<uint32_t>(label.timestamp * kTicksPerMs / WEIR_MS);
    frame->width = static_cast<uint16_t>(settings_.size.width);
    frame->height = static_cast<uint16_t>(settings_.size.height);
    frame->bit_depth = 8;
    frame->quarter_turns = static_cast<uint8_t>(label.quarter_turns);
    frame->layering = encoded.layering;
  }
  std::lock_guard lock(mutex_);
  if (!frame || outbox_.size() == kMaxOutbox) return false;
  if (outbox_.empty()) HandOver(shared_from_this());
  outbox_.push_back(std::move(frame));
  return true;
}

void Encoding::ReportFailure(video_size size) {
  StopEncoder();
  retries_at_ = io_now() + kReviewInterval;
  std::lock_guard lock(mutex_);
  if (!std::exchange(failed_size_, size)) HandOver(shared_from_this());
}

void Encoding::Deliver() {
  std::unique_lock lock(mutex_);
  std::vector<FramePtr> frames = std::exchange(outbox_, {});
  std::optional<video_size> failed = std::exchange(failed_size_, std::nullopt);
  lock.unlock();
  std::shared_ptr<TrackState> track = track_.lock();
  for (const FramePtr &frame : frames) {
    if (track && track->handle) weir_track_write_frame(track->handle, frame.get());
  }
  if (!failed) return;
  mailbox->PostLatest(id, "encoderfailed", [size = *failed](Fields event) {
    event.Set("width", size.width).Set("height", size.height);
  });
}

bool Encoding::StartEncoder(const video_plan &plan) {
  StopEncoder();
  settings_.size = plan.size;
  settings_.rate = plan.rate;
  inspector_ = weir_inspector_create(codec_id_, video_size_is_allowed);
  encoder_ = inspector_ ? codec_->create_encoder(&settings_) : nullptr;
  return encoder_ != nullptr;
}

void Encoding::StopEncoder() {
  if (encoder_) encoder_->destroy(encoder_);
  encoder_ = nullptr;
  weir_inspector_destroy(std::exchange(inspector_, nullptr));
}

// Whoever comes next has another link.
void Encoding::Rest() {
  StopEncoder();
  scaled_.Resize(0);
  video_wish wish = adapter_.wish;
  adapter_ = {};
  adapter_.wish = wish;
  last_number_ = 0;
  meter_.SetPlan({}, io_now());
}

}  // namespace weir

#include "media/video_encoder.h"

#include <algorithm>

namespace weir::media {
namespace {

// The first bitrate comes a moment after the demand, and decides the size of the first keyframe.
constexpr weir_time kStartDelay = 30 * WEIR_MS;
// After this long without a new picture a source counts as still, and its last picture is encoded
// again when a keyframe or a new size is needed.
constexpr weir_time kStillAfter = 200 * WEIR_MS;
// How often a limited encoder reviews its plan, and a failed one tries again.
constexpr weir_time kReviewInterval = WEIR_SECOND;
// A still screen is encoded this many more times, and its text gets sharper with each.
constexpr unsigned kScreenRepeats = 5;
// In case the core's thread is held up.
constexpr size_t kMaxOutbox = 64;
constexpr int64_t kRtpTicksPerMs = 90;

}  // namespace

VideoEncoder::VideoEncoder(Host &host, const video_library &video,
                           std::shared_ptr<VideoSource> source, std::weak_ptr<Track> track,
                           std::shared_ptr<Listener> listener, const Settings &settings)
    : Job(host, Pool::kVideo),
      host_(host),
      video_(video),
      source_(std::move(source)),
      track_(std::move(track)),
      listener_(std::move(listener)),
      settings_(settings) {
  adapter_.constraints = settings.constraints;
}

void VideoEncoder::Open(weir_time now) {
  source_->AddSink(this);
  Resume();
  if (WantsPictures()) OnDemandChanged(now);
}

void VideoEncoder::Close(weir_time now) {
  source_->RemoveSink(this);
  Halt();
  GoIdle(now);
  std::lock_guard lock(mutex_);
  outbox_.Clear();
}

void VideoEncoder::SetDemand(const weir_demand &demand, weir_time now) {
  bool wanted = demand.codecs != 0;
  if (wanted == WantsPictures()) return;
  starts_at_ = wanted ? now + kStartDelay : WEIR_NEVER;
  OnDemandChanged(now);
}

void VideoEncoder::OnDemandChanged(weir_time now) {
  source_->Wake(now);  // to start or stop its test pattern
  Schedule(now);
}

void VideoEncoder::SetBitrates(const weir_bitrates &bitrates) {
  std::array choices{bitrates.min, bitrates.median, bitrates.max};
  available_bitrate_ = choices[static_cast<size_t>(settings_.bitrate_policy)];
}

void VideoEncoder::RequestKeyFrame(weir_time now) {
  key_wanted_ = true;
  Schedule(now);
}

void VideoEncoder::OnPicture(weir_time now) {
  if (!WantsPictures()) return;
  weir_time none = 0;
  waiting_since_.compare_exchange_strong(none, now);
  Schedule(now);
}

weir_time VideoEncoder::DueAt() const {
  weir_time earliest = std::max(limiter_.due(), retries_at_);
  if (picture_->info.number != last_number_) return earliest;
  bool repeats = key_wanted_ || frames_left_ > 0 || plan_.size != codec_size_;
  return repeats ? std::max(earliest, finished_at_ + kStillAfter) : WEIR_NEVER;
}

// A still picture is stamped as if it had just been captured. If the source's own clock then
// resumes where it had stopped, all later timestamps are shifted, so that they do not go back.
weir_time VideoEncoder::Timestamp(weir_time now) {
  weir_time age = now - picture_->written_at;
  weir_time timestamp = picture_->info.timestamp + (age >= kStillAfter ? age : 0);
  if (timestamp + time_shift_ < last_timestamp_ - kStillAfter) {
    time_shift_ = last_timestamp_ + (now - finished_at_) - timestamp;
  }
  return timestamp + time_shift_;
}

void VideoEncoder::Run(weir_time now) {
  weir_time starts_at = starts_at_;
  if (starts_at == WEIR_NEVER) GoIdle(now);
  idle_until_ = now < starts_at ? starts_at : WEIR_NEVER;
  if (now >= starts_at) picture_ = source_->Newest();
  if (!picture_) return;

  plan_ =
      video_adapter_plan(&adapter_, picture_->size, picture_->source_fps, available_bitrate_, now);
  meter_.SetPlan(plan_, now);
  weir_time due_at = DueAt();
  if (due_at > now) return;

  bool is_new = std::exchange(last_number_, picture_->info.number) != picture_->info.number;
  if (is_new) frames_left_ = settings_.screen ? 1 + kScreenRepeats : 1;
  weir_time waiting_since = waiting_since_.exchange(0);
  weir_time busy_since =
      waiting_since ? std::max({waiting_since, due_at, starts_at, finished_at_}) : now;
  limiter_.OnPictureTaken(now, IntervalOf(plan_.max_fps));
  attempt_ = Attempt{now, busy_since, Timestamp(now), Encode()};
}

weir_time VideoEncoder::Finish(weir_time now) {
  if (!picture_) return idle_until_;
  if (attempt_) Conclude(*attempt_, now);
  weir_time review_at = plan_.limit == VIDEO_UNLIMITED ? WEIR_NEVER : now + kReviewInterval;
  weir_time next = std::min(review_at, DueAt());
  attempt_.reset();
  picture_.reset();
  return next;
}

std::optional<video_encoded> VideoEncoder::Encode() {
  if ((!codec_ || plan_.size != codec_size_) && !StartCodec()) return std::nullopt;
  std::optional<video_planes> planes = picture_->ToI420(video_);
  if (planes) planes = scaled_.Scale(video_, *planes, plan_.size);
  bool key = key_wanted_.exchange(false);
  video_encoded encoded{};
  if (!planes || !codec_->encode(codec_.get(), &*planes, plan_.rate, key, &encoded)) {
    return std::nullopt;
  }
  if (key && !encoded.key) key_wanted_ = true;
  if (encoded.bytes.size > 0 && encoded.qp < 0) {
    weir_inspector_read(inspector_.get(), encoded.bytes, &encoded.qp);
  }
  return encoded;
}

void VideoEncoder::Conclude(const Attempt &attempt, weir_time now) {
  finished_at_ = now;
  video_adapter_add_work(&adapter_, now - attempt.busy_since);
  if (!attempt.encoded) return ReportFailure(now);
  if (attempt.encoded->bytes.size == 0) return;  // skipped by the codec's rate control

  meter_.AddFrame(*attempt.encoded, plan_.rate, now - attempt.started_at);
  if (frames_left_ > 0) frames_left_--;
  // A receiver would take two frames with the same RTP timestamp for one.
  last_timestamp_ = std::max(attempt.timestamp, last_timestamp_ + WEIR_MS);
  if (!Send(*attempt.encoded)) key_wanted_ = true;
}

bool VideoEncoder::Send(const video_encoded &encoded) {
  FramePtr frame(weir_frame_create(encoded.bytes.size));
  if (!frame) return false;
  std::copy_n(encoded.bytes.data, encoded.bytes.size, frame->data);
  frame->codec = settings_.codec;
  frame->key = encoded.key;
  frame->timestamp = last_timestamp_;
  frame->rtp_timestamp = static_cast<uint32_t>(last_timestamp_ * kRtpTicksPerMs / WEIR_MS);
  frame->width = static_cast<uint16_t>(codec_size_.width);
  frame->height = static_cast<uint16_t>(codec_size_.height);
  frame->bit_depth = 8;
  frame->quarter_turns = static_cast<uint8_t>(picture_->info.quarter_turns);
  frame->layering = encoded.layering;

  std::lock_guard lock(mutex_);
  if (outbox_.size() == kMaxOutbox) return false;
  outbox_.Push(std::move(frame));
  host_.Post(*this);
  return true;
}

void VideoEncoder::ReportFailure(weir_time now) {
  StopCodec();
  retries_at_ = now + kReviewInterval;
  std::lock_guard lock(mutex_);
  failed_size_ = plan_.size;
  host_.Post(*this);
}

void VideoEncoder::Deliver(weir_time /*now*/) {
  std::unique_lock lock(mutex_);
  FrameList frames = outbox_.TakeAll();
  std::optional<video_size> failed_size = std::exchange(failed_size_, std::nullopt);
  lock.unlock();

  if (std::shared_ptr<Track> track = track_.lock()) {
    while (FramePtr frame = frames.Pop()) track->WriteFrame(frame.get());
  }
  if (failed_size) listener_->OnEncoderFailed(*failed_size);
}

bool VideoEncoder::StartCodec() {
  StopCodec();
  codec_size_ = plan_.size;
  video_encoder_settings settings{plan_.size, plan_.rate, settings_.temporal_layers,
                                  settings_.screen};
  inspector_.reset(weir_inspector_create(settings_.codec, video_size_is_allowed));
  if (inspector_) codec_.reset(settings_.implementation->create_encoder(&settings));
  return codec_ != nullptr;
}

void VideoEncoder::StopCodec() {
  codec_.reset();
  inspector_.reset();
}

// The adaptation is forgotten too, since the next viewer will be on another link.
void VideoEncoder::GoIdle(weir_time now) {
  StopCodec();
  scaled_.Resize(0);
  adapter_ = {};
  adapter_.constraints = settings_.constraints;
  last_number_ = 0;
  meter_.SetPlan({}, now);
}

}  // namespace weir::media

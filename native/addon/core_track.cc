#include "core_track.h"

namespace weir {
namespace {

class CoreSubscription : public std::enable_shared_from_this<CoreSubscription> {
 public:
  CoreSubscription(std::shared_ptr<CoreTrack> track, std::shared_ptr<media::FrameSink> sink,
                   media::Track::Feed feed)
      : track_(std::move(track)), sink_(std::move(sink)), feed_(feed) {}

  void Start() { start_.Post(track_->thread(), shared_from_this()); }
  void Stop() { stop_.Post(track_->thread(), shared_from_this()); }

 private:
  void Create() {
    auto *create = feed_ == media::Track::Feed::kPackets ? weir_track_tap : weir_track_subscribe;
    if (track_->handle()) handle_ = create(track_->handle(), sink_.get());
  }
  void Destroy() { weir_subscription_destroy(handle_); }

  const std::shared_ptr<CoreTrack> track_;
  const std::shared_ptr<media::FrameSink> sink_;
  const media::Track::Feed feed_;
  MemberCommand<CoreSubscription> start_{&CoreSubscription::Create};
  MemberCommand<CoreSubscription> stop_{&CoreSubscription::Destroy};
  weir_subscription *handle_ = nullptr;
};

// What the subscriber holds. The subscription itself lives on until the I/O thread has ended it.
class SubscriptionHolder {
 public:
  explicit SubscriptionHolder(std::shared_ptr<CoreSubscription> subscription)
      : subscription_(std::move(subscription)) {
    subscription_->Start();
  }
  ~SubscriptionHolder() { subscription_->Stop(); }

 private:
  const std::shared_ptr<CoreSubscription> subscription_;
};

CoreTrack &TrackOf(void *user) {
  return *static_cast<CoreTrack *>(user);
}

}  // namespace

void CoreTrack::AddCallbacks(weir_callbacks &callbacks) {
  callbacks.on_frame = [](void *user, weir_frame *frame, weir_time now) {
    return static_cast<media::FrameSink *>(user)->OnFrame(frame, now);
  };
  callbacks.on_demand = [](void *user, const weir_demand *demand) {
    TrackOf(user).source_->SetDemand(*demand, io_now());
  };
  callbacks.on_keyframe_request = [](void *user) {
    CoreTrack &track = TrackOf(user);
    track.source_ ? track.source_->RequestKeyFrame(io_now()) : track.OnKeyFrameRequest();
  };
  callbacks.on_target_bitrate = [](void *user, const weir_bitrates *bitrates) {
    CoreTrack &track = TrackOf(user);
    track.source_ ? track.source_->SetBitrates(*bitrates) : track.OnBitrates(*bitrates);
  };
}

void CoreTrack::Open(bool video, size_t cache_bytes) {
  Post(thread_, [self = shared_from_this(), video, cache_bytes] {
    self->handle_ = weir_track_create(io_loop_core(self->thread_), video, self.get());
    if (self->handle_) weir_track_cache_frames(self->handle_, cache_bytes);
  });
}

void CoreTrack::EncodeOnDemand(std::shared_ptr<media::OnDemandSource> source, unsigned codecs) {
  Post(thread_, [self = shared_from_this(), source = std::move(source), codecs] {
    self->source_ = source;
    if (self->handle_) weir_track_encode_on_demand(self->handle_, codecs);
  });
}

media::Subscription CoreTrack::Subscribe(std::shared_ptr<media::FrameSink> sink, Feed feed) {
  return MakeShared<SubscriptionHolder>(
      MakeShared<CoreSubscription>(shared_from_this(), std::move(sink), feed));
}

io_mirror *CoreTrack::MirrorOn(io_loop *target) {
  io_mirror *&mirror = mirrors_[target];
  if (mirror) return mirror;
  Call(thread_, [&] { mirror = handle_ ? io_mirror_create(handle_, thread_, target) : nullptr; });
  return mirror;
}

void CoreTrack::WriteFrame(weir_frame *frame) {
  if (handle_) weir_track_write_frame(handle_, frame);
}

void CoreTrack::PassOnKeyFrameRequest() {
  if (handle_) weir_track_request_keyframe(handle_);
}

void CoreTrack::Destroy() {
  for (auto [target, mirror] : mirrors_) io_mirror_destroy(mirror);
  mirrors_.clear();
  weir_track_destroy(std::exchange(handle_, nullptr));
}

}  // namespace weir

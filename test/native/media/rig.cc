#include "rig.h"

#include <algorithm>

namespace weir::test {
namespace {

struct SimSubscription {
  ~SimSubscription() { weir_subscription_destroy(handle); }

  std::shared_ptr<SimTrack> track;
  std::shared_ptr<FrameSink> sink;
  weir_subscription *handle = nullptr;
};

weir_callbacks MediaCallbacks() {
  weir_callbacks callbacks{};
  callbacks.on_frame = [](void *user, weir_frame *frame, weir_time now) {
    return static_cast<FrameSink *>(user)->OnFrame(frame, now);
  };
  callbacks.on_demand = [](void *user, const weir_demand *demand) {
    static_cast<SimTrack *>(user)->source->SetDemand(*demand, call_now());
  };
  callbacks.on_keyframe_request = [](void *user) {
    auto &track = *static_cast<SimTrack *>(user);
    track.key_frame_requests++;
    if (track.source) track.source->RequestKeyFrame(call_now());
  };
  callbacks.on_target_bitrate = [](void *user, const weir_bitrates *bitrates) {
    auto &track = *static_cast<SimTrack *>(user);
    if (track.source) track.source->SetBitrates(*bitrates);
  };
  return callbacks;
}

}  // namespace

Subscription SimTrack::Subscribe(std::shared_ptr<FrameSink> sink, Feed feed) {
  auto subscription = MakeShared<SimSubscription>();
  auto *create = feed == Feed::kPackets ? weir_track_tap : weir_track_subscribe;
  subscription->handle = create(handle, sink.get());
  subscription->track = shared_from_this();
  subscription->sink = std::move(sink);
  return subscription;
}

class Rig::SimTimer : public Timer {
 public:
  SimTimer(Rig &rig, Job &job) : rig_(rig), job_(job) { rig_.timers_.push_back(this); }
  ~SimTimer() override {
    CHECK(due == WEIR_NEVER);
    rig_.timers_.remove(this);
  }

  void Schedule(weir_time time) override { due = std::min(due, time); }
  void Cancel() override { due = WEIR_NEVER; }
  void Fire() {
    due = WEIR_NEVER;
    job_.Run(now());
    Schedule(job_.Finish(now()));
  }

  weir_time due = WEIR_NEVER;

 private:
  Rig &rig_;
  Job &job_;
};

Rig::Rig() {
  weir_callbacks callbacks = MediaCallbacks();
  core_ = call_start(&callbacks);
}

Rig::~Rig() {
  for (; !closers_.empty(); closers_.pop_back()) closers_.back()();
  tasks_.DeliverAll(now());
  CHECK(timers_.empty());
  CHECK_EQUAL(fake_video.encoders + fake_video.decoders, 0);
  call_finish();
}

std::unique_ptr<Timer> Rig::MakeTimer(Job &job, Pool /*pool*/) {
  return std::make_unique<SimTimer>(*this, job);
}

void Rig::Run(weir_time duration) {
  for (weir_time end = now() + duration; now() < end;) {
    if (!core_is_held_up) tasks_.DeliverAll(now());
    auto first = std::min_element(timers_.begin(), timers_.end(),
                                  [](SimTimer *a, SimTimer *b) { return a->due < b->due; });
    weir_time due = first == timers_.end() ? WEIR_NEVER : (*first)->due;
    if (due > now()) {
      call_step(std::min(due, end));
    } else {
      job_runs++;
      (*first)->Fire();
    }
  }
}

void Rig::Stall(weir_time duration) {
  for (weir_time end = now() + duration; now() < end;) call_step(end);
}

std::shared_ptr<SimTrack> Rig::NewTrack(bool video) {
  auto track = std::make_shared<SimTrack>();
  track->handle = weir_track_create(core_, video, track.get());
  closers_.emplace_back([track] {
    weir_track_destroy(track->handle);
    track->source.reset();
  });
  return track;
}

std::shared_ptr<SimTrack> Rig::Send(const std::shared_ptr<SimTrack> &track, weir_codec codec) {
  auto received = std::make_shared<SimTrack>();
  received->handle = call_send(track->handle, codec);
  closers_.emplace_back([received] {});  // only keeps it alive, as the simulator owns the handle
  return received;
}

std::shared_ptr<AudioSource> Rig::NewAudioSource(const std::shared_ptr<SimTrack> &track,
                                                 const AudioSource::Settings &settings) {
  auto source = MakeShared<AudioSource>(*this, track, events);
  source->Configure(settings, now());
  track->source = source;
  weir_track_encode_on_demand(track->handle, kAudioCodecs);
  closers_.emplace_back([source] { source->Close(); });
  return source;
}

std::shared_ptr<VideoSource> Rig::NewVideoSource(std::optional<VideoSource::Pattern> pattern) {
  auto source = MakeShared<VideoSource>(*this, fake_video.library, pattern, now());
  source->Open();
  closers_.emplace_back([source] { source->Close(); });
  return source;
}

std::shared_ptr<VideoEncoder> Rig::NewEncoder(const std::shared_ptr<VideoSource> &source,
                                              const std::shared_ptr<SimTrack> &track,
                                              const VideoEncoder::Settings &settings) {
  auto encoder =
      MakeShared<VideoEncoder>(*this, fake_video.library, source, track, events, settings);
  encoder->Open(now());
  track->source = encoder;
  weir_track_encode_on_demand(track->handle, 1U << settings.codec);
  closers_.emplace_back([encoder] { encoder->Close(now()); });
  return encoder;
}

std::shared_ptr<FrameReader> Rig::NewReader(const std::shared_ptr<SimTrack> &track,
                                            const std::shared_ptr<PcmProducer> &producer,
                                            FrameReader::Limits limits) {
  std::optional<FrameReader::Pcm> pcm;
  if (producer) pcm = {producer, kMono, kTickSamples};
  auto reader = MakeShared<FrameReader>(track, events, limits, pcm);
  reader->SetPaused(false, now());
  closers_.emplace_back([reader] { reader->Close(); });
  return reader;
}

std::shared_ptr<PictureSlot> Rig::NewSlot(const std::shared_ptr<PictureProducer> &producer,
                                          const PictureSlot::Settings &settings) {
  auto slot = MakeShared<PictureSlot>(fake_video.library, producer, events, settings);
  slot->SetPaused(false, now());
  closers_.emplace_back([slot] { slot->Close(); });
  return slot;
}

}  // namespace weir::test

// Hosts the media layer on the simulator: one thread, and virtual time.
#pragma once

#include <list>

#include "call.h"
#include "fixtures.h"

namespace weir::test {

class SimTrack : public Track, public std::enable_shared_from_this<SimTrack> {
 public:
  Subscription Subscribe(std::shared_ptr<FrameSink> sink, Feed feed) override;
  void RequestKeyFrame() override { weir_track_request_keyframe(handle); }
  void WriteFrame(weir_frame *frame) override { weir_track_write_frame(handle, frame); }

  weir_track *handle = nullptr;
  std::shared_ptr<OnDemandSource> source;
  int key_frame_requests = 0;  // that have reached the writer
};

// Whatever it makes, it closes at the end.
class Rig final : public Host {
 public:
  Rig();
  ~Rig();

  static weir_time now() { return call_now(); }
  // Runs the network and the jobs.
  void Run(weir_time duration);
  // Runs the network alone, as when the pool is busy or the process is held up.
  static void Stall(weir_time duration);

  std::shared_ptr<SimTrack> NewTrack(bool video);
  // Returns the track at the other end of the link.
  std::shared_ptr<SimTrack> Send(const std::shared_ptr<SimTrack> &track, weir_codec codec);

  std::shared_ptr<AudioSource> NewAudioSource(const std::shared_ptr<SimTrack> &track,
                                              const AudioSource::Settings &settings);
  std::shared_ptr<VideoSource> NewVideoSource(std::optional<VideoSource::Pattern> pattern = {});
  std::shared_ptr<VideoEncoder> NewEncoder(const std::shared_ptr<VideoSource> &source,
                                           const std::shared_ptr<SimTrack> &track,
                                           const VideoEncoder::Settings &settings);
  // With a producer it reads PCM, a tick to a frame.
  std::shared_ptr<FrameReader> NewReader(const std::shared_ptr<SimTrack> &track,
                                         const std::shared_ptr<PcmProducer> &producer = nullptr,
                                         FrameReader::Limits limits = kRoomy);
  std::shared_ptr<PictureSlot> NewSlot(const std::shared_ptr<PictureProducer> &producer,
                                       const PictureSlot::Settings &settings = kEveryPicture);

  std::unique_ptr<Timer> MakeTimer(Job &job, Pool pool) override;
  void DeliverNow(Task &task) override { task.Deliver(now()); }
  void Post(Task &task) override { tasks_.Add(task); }

  const std::shared_ptr<Events> events = std::make_shared<Events>();
  bool core_is_held_up = false;  // so no task is delivered
  uint64_t job_runs = 0;

 private:
  class SimTimer;

  weir_core *core_;
  TaskQueue tasks_;
  std::list<SimTimer *> timers_;
  std::vector<std::function<void()>> closers_;
};

}  // namespace weir::test

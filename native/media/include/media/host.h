// The media layer decides when audio and video are encoded, decoded and played. It has no threads
// and no clock: its host runs its jobs, and passes in the time.
//
// The calling contract
// Each method is marked with the one of three roles that may call it. A test may play all three on
// one thread.
// - Control: the thread that made the object, which is JavaScript's. It opens, reads, writes and
//   closes. What was opened must be closed before its last reference goes.
// - Core: the thread of the track's core. It brings frames and feedback, and runs Task::Deliver.
//   It never waits for a codec.
// - Pool: whichever thread runs the job, one at a time. A job's own state has no lock, since the
//   control thread touches it only while the job is halted.
//
// Locks are taken in this order: a source's, its list of readers', one reader's, and last a job's
// or the task queue's. Only a list of readers and a picture stay locked while data is converted.
//
// Only control methods throw, and only OutOfMemory, leaving things as they were. Closing cannot
// fail. On other threads, a frame for which there is no memory counts as lost.
#pragma once

#include <memory>

#include "base/reserve_allocator.h"
#include "video/video.h"

namespace weir::media {

class Job;
class Task;

// Each has threads of its own, so that audio never waits for a picture.
enum class Pool { kAudio, kVideo };

// Runs one job at the times that it asks for.
class Timer : public ReserveAllocated {
 public:
  virtual ~Timer() = default;
  // Any thread. Does nothing if the job is already due sooner.
  virtual void Schedule(weir_time due) = 0;
  // Control. Also waits for a run that has begun.
  virtual void Cancel() = 0;
};

// Outlives everything that is made with it.
class Host {
 public:
  // Control
  virtual std::unique_ptr<Timer> MakeTimer(Job &job, Pool pool) = 0;
  // Control. Delivers the task on the core's thread, and waits for that.
  virtual void DeliverNow(Task &task) = 0;
  // Pool. Delivers the task on the core's thread, after the jobs that are due. See TaskQueue.
  virtual void Post(Task &task) = 0;

 protected:
  ~Host() = default;
};

// What the application is told, on the core's thread. None of these may throw or call back.
class Listener {
 public:
  virtual ~Listener() = default;
  // Once for each time that a FrameReader was found empty.
  virtual void OnFrameReadable() = 0;
  // A PictureSlot has a picture or a problem.
  virtual void OnPictureReadable() = 0;
  // See AudioSource::SetWatermark.
  virtual void OnWatermark() = 0;
  virtual void OnEncoderFailed(video_size size) = 0;
};

}  // namespace weir::media

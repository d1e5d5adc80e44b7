// The addon's side of the codec pool. Only I/O threads may touch a core or a mailbox, so jobs
// hand the first one their results, a whole batch with one wake-up.
#pragma once

#include <atomic>
#include <mutex>

#include "engine.h"
#include "io/pool.h"

namespace weir {

class Parcel {
 public:
  virtual ~Parcel() = default;
  // On the first I/O thread.
  virtual void Deliver() = 0;
};

enum class Lane { kAudio, kVideo };

// Does not run from when Halt returns until Resume. It is halted at first, and must be at last.
class PoolJob {
 public:
  explicit PoolJob(Lane lane);
  virtual ~PoolJob() = default;

 protected:
  // JavaScript thread
  void Resume() { halted_ = false; }
  void Halt();
  // Any thread
  void Schedule(weir_time when);
  // Pool. Returns when to run next, or WEIR_NEVER.
  virtual weir_time Run(weir_time now) = 0;

 private:
  struct Entry : io_job {
    PoolJob *owner;
  } entry_{};
  std::mutex mutex_;
  std::atomic<bool> halted_{true};
};

// Throws if the threads cannot be started. The first I/O thread must be running.
void StartCodecPool(Napi::Env env, Lane lane);
// From a job.
void HandOver(std::shared_ptr<Parcel> parcel);

}  // namespace weir

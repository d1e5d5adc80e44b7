#pragma once

#include <atomic>
#include <mutex>

#include "media/host.h"

namespace weir::media {

// Work for the codec pool. It starts halted, and must be halted again before it is destroyed.
class Job {
 public:
  Job(Host &host, Pool pool) : timer_(host.MakeTimer(*this, pool)) {}
  virtual ~Job() = default;

  // Pool. When the timer fires and the job is not halted, the host calls Run, reads its clock again
  // and calls Finish. That is how a job learns how long its codec took.
  bool IsHalted() const { return halted_; }
  virtual void Run(weir_time now) = 0;
  // Returns when to run next, or WEIR_NEVER.
  virtual weir_time Finish(weir_time now) = 0;

 protected:
  // Control. The job does not run from when Halt returns until Resume.
  void Resume() { halted_ = false; }
  void Halt();
  // Any thread
  void Schedule(weir_time due);

 private:
  const std::unique_ptr<Timer> timer_;
  std::mutex mutex_;  // so that no Schedule slips in after Halt has cancelled the timer
  std::atomic<bool> halted_{true};
};

}  // namespace weir::media

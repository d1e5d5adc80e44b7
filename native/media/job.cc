#include "media/job.h"

namespace weir::media {

void Job::Halt() {
  {
    std::lock_guard lock(mutex_);
    halted_ = true;
  }
  timer_->Cancel();
}

void Job::Schedule(weir_time due) {
  std::lock_guard lock(mutex_);
  if (!halted_) timer_->Schedule(due);
}

}  // namespace weir::media

#include "media/task.h"

#include <utility>

namespace weir::media {

void TaskQueue::Add(Task &task) {
  std::lock_guard lock(mutex_);
  if (task.queued_) return;
  task.queued_ = task.shared_from_this();
  (first_ ? last_->next_ : first_) = &task;
  last_ = &task;
}

bool TaskQueue::ClaimWakeUp() {
  std::lock_guard lock(mutex_);
  return first_ && !std::exchange(claimed_, true);
}

void TaskQueue::DeliverAll(weir_time now) {
  std::unique_lock lock(mutex_);
  Task *next = std::exchange(first_, nullptr);
  claimed_ = false;
  while (next) {
    std::shared_ptr<Task> task = std::move(next->queued_);
    next = std::exchange(task->next_, nullptr);
    lock.unlock();
    task->Deliver(now);
    task.reset();
    lock.lock();
  }
}

}  // namespace weir::media

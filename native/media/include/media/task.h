// How a job's results reach the core's thread, which alone may write to a track or tell a listener.
#pragma once

#include <memory>
#include <mutex>

#include "base/types.h"

namespace weir::media {

// The results wait in the object itself, so posting it allocates nothing.
class Task : public std::enable_shared_from_this<Task> {
 public:
  virtual ~Task() = default;
  // Core
  virtual void Deliver(weir_time now) = 0;

 private:
  friend class TaskQueue;

  Task *next_ = nullptr;
  std::shared_ptr<Task> queued_;  // itself, to stay alive until it is delivered
};

// For a host to keep posted tasks in. It holds each at most once, which is its bound.
class TaskQueue {
 public:
  // Pool
  void Add(Task &task);
  // Pool. True if the caller must have DeliverAll called: tasks wait, and no call is on its way.
  bool ClaimWakeUp();
  // Core
  void DeliverAll(weir_time now);

 private:
  std::mutex mutex_;
  Task *first_ = nullptr, *last_ = nullptr;
  bool claimed_ = false;
};

}  // namespace weir::media

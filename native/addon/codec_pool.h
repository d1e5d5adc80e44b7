// Hosts the media layer on real threads and the real clock. Free of N-API, so that the tests can
// run it under TSan.
#pragma once

#include <atomic>

#include "io/loop.h"
#include "media/host.h"
#include "media/task.h"

namespace weir {

class CodecPool final : public media::Host {
 public:
  // The one of the process, which is never destroyed.
  static CodecPool &Get();

  // Before any job of that pool is resumed. Tasks are delivered on `thread`, which must always be
  // the same. Returns false, with errno set, on failure.
  bool Start(media::Pool pool, io_loop *thread);

  std::unique_ptr<media::Timer> MakeTimer(media::Job &job, media::Pool pool) override;
  void DeliverNow(media::Task &task) override;
  void Post(media::Task &task) override { tasks_.Add(task); }

 private:
  CodecPool();
  static void AfterBatch();

  std::atomic<io_loop *> thread_{nullptr};
  media::TaskQueue tasks_;
  io_task deliver_all_;
};

}  // namespace weir

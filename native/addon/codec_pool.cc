#include "codec_pool.h"

#include "command.h"
#include "io/pool.h"
#include "media/job.h"

namespace weir {
namespace {

io_pool IoPoolOf(media::Pool pool) {
  return pool == media::Pool::kVideo ? IO_VIDEO_POOL : IO_AUDIO_POOL;
}

class PoolTimer : public media::Timer, io_job {
 public:
  PoolTimer(media::Job &job, io_pool which) : io_job{}, job_(job) {
    run = &Fire;
    pool = which;
  }

  void Schedule(weir_time time) override { io_pool_schedule(this, time); }
  void Cancel() override { io_pool_cancel(this); }

 private:
  static weir_time Fire(io_job *entry, weir_time now) {
    media::Job &job = static_cast<PoolTimer *>(entry)->job_;
    if (job.IsHalted()) return WEIR_NEVER;
    job.Run(now);
    return job.Finish(io_now());
  }

  media::Job &job_;
};

}  // namespace

CodecPool::CodecPool()
    : deliver_all_{nullptr, [](io_task * /*task*/) { Get().tasks_.DeliverAll(io_now()); }} {}

CodecPool &CodecPool::Get() {
  // A destructor would race the threads at exit.
  alignas(CodecPool) static std::byte storage[sizeof(CodecPool)];
  static auto *pool = new (storage) CodecPool;
  return *pool;
}

bool CodecPool::Start(media::Pool pool, io_loop *thread) {
  thread_ = thread;
  return io_pool_start(IoPoolOf(pool), &AfterBatch);
}

std::unique_ptr<media::Timer> CodecPool::MakeTimer(media::Job &job, media::Pool pool) {
  return std::make_unique<PoolTimer>(job, IoPoolOf(pool));
}

void CodecPool::DeliverNow(media::Task &task) {
  Call(thread_, [&task] { task.Deliver(io_now()); });
}

// So that the results of a whole batch of jobs cost the I/O thread one wake-up.
void CodecPool::AfterBatch() {
  CodecPool &self = Get();
  if (self.tasks_.ClaimWakeUp()) io_loop_post(self.thread_, &self.deliver_all_);
}

}  // namespace weir

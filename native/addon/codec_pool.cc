#include "codec_pool.h"

#include <cerrno>
#include <cstring>
#include <mutex>
#include <vector>

namespace weir {
namespace {

void DeliverAll(io_task *task);

// The two lists change places, so neither is allocated again.
struct Depot {
  std::mutex mutex;
  std::vector<std::shared_ptr<Parcel>> waiting;
  bool posted = false;
  io_task task{nullptr, &DeliverAll};
  std::vector<std::shared_ptr<Parcel>> delivering;  // I/O thread
};

// Never destroyed.
Depot &TheDepot() {
  static auto *depot = new Depot;
  return *depot;
}

void DeliverAll(io_task * /*task*/) {
  Depot &depot = TheDepot();
  {
    std::lock_guard lock(depot.mutex);
    depot.waiting.swap(depot.delivering);
    depot.posted = false;
  }
  for (const auto &parcel : depot.delivering) parcel->Deliver();
  depot.delivering.clear();
}

void Dispatch() {
  Depot &depot = TheDepot();
  {
    std::lock_guard lock(depot.mutex);
    if (depot.waiting.empty() || std::exchange(depot.posted, true)) return;
  }
  io_loop_post(FirstThread(), &depot.task);
}

}  // namespace

PoolJob::PoolJob(Lane lane) {
  entry_.owner = this;
  entry_.lengthy = lane == Lane::kVideo;
  entry_.run = [](io_job *job, weir_time now) {
    PoolJob &self = *static_cast<Entry *>(job)->owner;
    return self.halted_ ? WEIR_NEVER : self.Run(now);
  };
}

void PoolJob::Halt() {
  {
    std::lock_guard lock(mutex_);
    halted_ = true;
  }
  io_pool_cancel(&entry_);
}

void PoolJob::Schedule(weir_time when) {
  std::lock_guard lock(mutex_);
  if (!halted_) io_pool_schedule(&entry_, when);
}

void StartCodecPool(Napi::Env env, Lane lane) {
  if (lane == Lane::kVideo ? io_pool_start_lengthy(&Dispatch) : io_pool_start(&Dispatch)) return;
  throw Napi::Error::New(env, std::string("cannot start a codec thread: ") + std::strerror(errno));
}

void HandOver(std::shared_ptr<Parcel> parcel) {
  Depot &depot = TheDepot();
  std::lock_guard lock(depot.mutex);
  depot.waiting.push_back(std::move(parcel));
}

}  // namespace weir

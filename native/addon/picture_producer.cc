#include "picture_producer.h"

#include <algorithm>

namespace weir {

void PictureProducer::AddReader(Napi::Env env, const std::shared_ptr<PictureSlot> &reader) {
  if (!HasReaders()) OnFirstReader(env);
  std::lock_guard lock(mutex_);
  readers_.push_back(reader);
  reader_count_++;
  Wake();
}

void PictureProducer::RemoveReader(const std::shared_ptr<PictureSlot> &reader) {
  std::unique_lock lock(mutex_);
  readers_.erase(std::find(readers_.begin(), readers_.end(), reader));
  lock.unlock();
  if (--reader_count_ == 0) OnLastReaderGone();
}

weir_time PictureProducer::Serve(const PictureLabel &label,
                                 const std::function<std::optional<video_planes>()> &get_planes) {
  weir_time next = WEIR_NEVER;
  weir_time now = io_now();
  std::lock_guard lock(mutex_);
  for (const auto &reader : readers_) {
    weir_time wanted_at = reader->Offer(label, now);
    dropped_ += reader->TakeNewlyDropped();
    if (wanted_at > now) {
      next = std::min(next, wanted_at);
    } else if (auto planes = get_planes(); planes && reader->Fill(*planes, label, now)) {
      HandOver(reader);
    }
  }
  return next;
}

void PictureProducer::Warn(const char *code, const std::string &message) {
  std::lock_guard lock(mutex_);
  if (readers_.empty()) return;
  readers_.front()->SetProblem(code, message);
  HandOver(readers_.front());
}

void PictureProducer::Fail(const std::string &message) {
  std::lock_guard lock(mutex_);
  for (const auto &reader : readers_) {
    reader->SetProblem("no-codec", message);
    HandOver(reader);
  }
}

}  // namespace weir

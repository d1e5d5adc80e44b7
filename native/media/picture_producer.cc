#include "media/picture_producer.h"

#include <algorithm>

#include "media/picture_slot.h"

namespace weir::media {

void PictureProducer::AddReader(PictureSlot *reader, weir_time now) {
  std::unique_lock lock(readers_mutex_);
  readers_.reserve(readers_.size() + 1);  // so that nothing can fail after OnFirstReader
  lock.unlock();
  if (!HasReaders()) OnFirstReader();
  lock.lock();
  readers_.push_back(reader);
  reader_count_++;
  Wake(now);
}

void PictureProducer::RemoveReader(PictureSlot *reader) {
  std::unique_lock lock(readers_mutex_);
  readers_.erase(std::find(readers_.begin(), readers_.end(), reader));
  lock.unlock();
  if (--reader_count_ == 0) OnLastReaderGone();
}

weir_time PictureProducer::Serve(const PictureInfo &info, weir_time now) {
  weir_time next = WEIR_NEVER;
  std::lock_guard lock(readers_mutex_);
  for (PictureSlot *reader : readers_) {
    weir_time wanted_at = reader->Offer(info, now);
    dropped_ += reader->TakeNewlyDropped();
    if (wanted_at > now) {
      next = std::min(next, wanted_at);
    } else if (auto planes = Planes(); planes && reader->Fill(*planes, info, now)) {
      host_.Post(*reader);
    }
  }
  return next;
}

void PictureProducer::Report(const DecodeProblem &problem) {
  std::lock_guard lock(readers_mutex_);
  for (PictureSlot *reader : readers_) {
    reader->SetProblem(problem);
    host_.Post(*reader);
    if (problem.kind != DecodeProblem::Kind::kNoDecoder) break;
  }
}

}  // namespace weir::media

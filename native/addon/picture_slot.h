// A picture reader's queue, which has room for one. It is filled only when JavaScript asks, so a
// picture that is not read is neither scaled nor converted.
#pragma once

#include "argument.h"
#include "picture.h"
#include "state.h"

namespace weir {

class PictureSlot : public Addressee, public Parcel {
 public:
  // PictureReaderSettings in lib/native/video.ts.
  PictureSlot(Napi::Env env, const Argument &settings);

  // JavaScript thread. Sets `serve` if the producer has a picture to fill it with.
  Napi::Value Read(Napi::Env env, bool *serve);
  Napi::Value TakeProblem(Napi::Env env);
  uint64_t Dropped();
  // While no producer has it.
  void Empty();

  // Pool. Notes the newest picture, and returns when it wants it, or WEIR_NEVER.
  weir_time Offer(const PictureLabel &label, weir_time now);
  bool Fill(const video_planes &planes, const PictureLabel &label, weir_time now);
  void SetProblem(const char *code, std::string message);
  // Any thread. Those dropped since it last said.
  uint64_t TakeNewlyDropped();

 private:
  void Deliver() override { mailbox->PostLatest(id, "readable"); }
  video_size SizeFor(video_size source) const;
  bool Convert(const video_planes &planes, unsigned quarter_turns);

  video_format format_;
  video_size asked_;  // 0 for a side that follows from the other
  bool upright_;
  weir_time interval_;

  std::mutex mutex_;
  bool wanted_ = false, full_ = false;
  bool refilled_ = false;  // what it holds replaces one that had gone stale
  uint64_t newest_ = 0;
  PictureLabel label_;  // of the last that it was filled with
  weir_time filled_at_ = 0, drop_counts_at_ = 0;
  Pace pace_;
  uint64_t dropped_ = 0, dropped_told_ = 0;
  const char *problem_code_ = nullptr;
  std::string problem_;

  // JavaScript's while it is full, and otherwise the pool's.
  Pixels output_, scaled_, turned_;
  video_size size_{};
};

}  // namespace weir

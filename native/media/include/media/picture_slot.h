#pragma once

#include "media/frame_rate_limiter.h"
#include "media/host.h"
#include "media/picture.h"
#include "media/task.h"

namespace weir::media {

class PictureProducer;

// Why a frame was not decoded.
struct DecodeProblem {
  enum class Kind { kNoDecoder, kCorrupt, kUnsupported, kTooLarge };

  Kind kind;
  weir_codec codec;
  const char *cause;  // for kNoDecoder: a sentence in static storage
};

// A picture reader's queue, which has room for one. It is filled only after a Read has found it
// empty, so a picture that is not read is neither scaled nor converted.
class PictureSlot : public Task {
 public:
  struct Settings {
    video_format format;
    video_size size;  // 0 for a side that follows from the other, or from the source
    bool upright;
    weir_time interval;  // the least between two pictures
  };
  struct Output {
    weir_bytes pixels;  // valid until the next control call
    video_size size;
    unsigned quarter_turns;  // that are still to be applied
    weir_time timestamp;
  };

  // Control. It starts paused.
  PictureSlot(const video_library &video, std::shared_ptr<PictureProducer> producer,
              std::shared_ptr<Listener> listener, const Settings &settings);
  // A paused reader holds nothing, and keeps no decoder running.
  void SetPaused(bool paused, weir_time now);
  std::optional<Output> Read(weir_time now);
  std::optional<DecodeProblem> TakeProblem();
  uint64_t Dropped();
  void Close();

  // Pool. Notes the newest picture, and returns when it wants it, or WEIR_NEVER.
  weir_time Offer(const PictureInfo &info, weir_time now);
  // Fails only if memory runs out.
  bool Fill(const video_planes &planes, const PictureInfo &info, weir_time now);
  void SetProblem(const DecodeProblem &problem);
  // Those dropped since the last call.
  uint64_t TakeNewlyDropped();

 private:
  void Deliver(weir_time now) override;
  void Leave();
  video_size SizeFor(video_size source) const;
  bool Convert(const video_planes &planes, unsigned quarter_turns);

  const video_library &video_;
  const std::shared_ptr<Listener> listener_;
  const Settings settings_;

  // Control
  std::shared_ptr<PictureProducer> producer_;  // until it is closed
  bool paused_ = true;

  std::mutex mutex_;
  bool wanted_ = false, full_ = false;
  bool refilled_ = false;  // its picture replaces one that had gone stale
  uint64_t newest_ = 0;    // the number of the last picture offered
  PictureInfo filled_;     // of the last picture taken
  weir_time announced_at_ = WEIR_NEVER, drop_counts_at_ = 0;
  FrameRateLimiter limiter_;
  uint64_t dropped_ = 0, dropped_reported_ = 0;
  std::optional<DecodeProblem> problem_;

  // The pool's while a picture is wanted and the slot is not full, and otherwise control's.
  PixelBuffer output_, scaled_, rotated_;
  video_size size_{};
};

}  // namespace weir::media

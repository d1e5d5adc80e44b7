#pragma once

#include <algorithm>

#include "base/types.h"

namespace weir::media {

inline weir_time IntervalOf(double fps) {
  return static_cast<weir_time>(WEIR_SECOND / fps);
}

// Keeps pictures to a maximum rate, without drifting below it.
class FrameRateLimiter {
 public:
  // When the next picture may be taken.
  weir_time due() const { return due_; }

  // A new schedule starts a little early. If it fell due just as the source's pictures arrive,
  // jitter would decide whether the previous or the next one is taken.
  void OnPictureTaken(weir_time now, weir_time interval) {
    bool on_schedule = due_ != 0 && now - due_ < interval / 2;
    due_ = (on_schedule ? due_ : now - std::min(interval / 4, 10 * WEIR_MS)) + interval;
  }

 private:
  weir_time due_ = 0;
};

}  // namespace weir::media

// The two ends of a core's track, as the media layer sees them. The host implements Track, and
// passes the core's callbacks on to the FrameSink and the OnDemandSource.
#pragma once

#include <memory>

#include "weir.h"

namespace weir::media {

class FrameSink {
 public:
  virtual ~FrameSink() = default;
  // Core. Frames may still come for a moment after its subscription has been dropped.
  virtual weir_delivery OnFrame(weir_frame *frame, weir_time now) = 0;
};

// Encodes a track's frames, but only in the codecs that a sender or a reader wants.
class OnDemandSource {
 public:
  virtual ~OnDemandSource() = default;
  // Core
  virtual void SetDemand(const weir_demand &demand, weir_time now) = 0;
  virtual void SetBitrates(const weir_bitrates &bitrates) = 0;
  virtual void RequestKeyFrame(weir_time /*now*/) {}
};

// Lasts until it is dropped, which cannot fail. It keeps its track and its sink alive.
using Subscription = std::shared_ptr<void>;

class Track {
 public:
  // As weir_track_subscribe and weir_track_tap give them.
  enum class Feed { kFrames, kPackets };

  virtual ~Track() = default;
  // Control
  virtual Subscription Subscribe(std::shared_ptr<FrameSink> sink, Feed feed) = 0;
  // Any thread
  virtual void RequestKeyFrame() = 0;
  // Core
  virtual void WriteFrame(weir_frame *frame) = 0;
};

}  // namespace weir::media

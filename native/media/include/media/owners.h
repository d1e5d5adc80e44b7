// C++ owners for the objects of the layers below.
#pragma once

#include <memory>
#include <utility>

#include "weir_bitstream.h"
#include "weir_frames.h"

namespace weir::media {

template <auto kDestroy>
struct Destroyer {
  template <typename Type>
  void operator()(Type *object) const {
    kDestroy(object);
  }
};

template <typename Type, auto kDestroy>
using Owned = std::unique_ptr<Type, Destroyer<kDestroy>>;

using FramePtr = Owned<weir_frame, weir_frame_unref>;
using QueuePtr = Owned<weir_queue, weir_queue_destroy>;
using InspectorPtr = Owned<weir_inspector, weir_inspector_destroy>;

// For the video library's objects, which carry their own destructor.
struct CodecDestroyer {
  template <typename Codec>
  void operator()(Codec *codec) const {
    codec->destroy(codec);
  }
};

// A queue of frames that nobody else holds yet, linked through the frames themselves.
class FrameList {
 public:
  FrameList() = default;
  FrameList(FrameList &&other) noexcept
      : first_(std::exchange(other.first_, nullptr)),
        last_(other.last_),
        size_(std::exchange(other.size_, 0)) {}
  ~FrameList() { Clear(); }

  size_t size() const { return size_; }

  void Push(FramePtr frame) {
    weir_frame *&link = first_ ? last_->next : first_;
    last_ = link = frame.release();
    size_++;
  }

  FramePtr Pop() {
    if (!first_) return nullptr;
    size_--;
    FramePtr frame(first_);
    first_ = std::exchange(frame->next, nullptr);
    return frame;
  }

  FrameList TakeAll() { return std::move(*this); }

  void Clear() {
    while (Pop()) {
    }
  }

 private:
  weir_frame *first_ = nullptr, *last_ = nullptr;
  size_t size_ = 0;
};

}  // namespace weir::media

#pragma once

#include <array>

#include "media/picture_producer.h"

namespace weir::media {

// An encoder, as its source sees it.
class PictureSink {
 public:
  virtual ~PictureSink() = default;
  // Any thread, under the source's lock.
  virtual bool WantsPictures() const = 0;
  virtual void OnPicture(weir_time now) = 0;
};

// Holds the newest picture for a source's encoders and readers, each of which takes it when it is
// ready. One that is slower than the source skips pictures, and no queue builds up.
class VideoSource : public PictureProducer {
 public:
  struct Pattern {
    video_size size;
    double fps;
  };
  struct Stats {
    uint64_t frames;
    video_size size;  // of the last
    double fps;
  };

  // Control. With a test pattern it draws its own pictures, while anybody takes them.
  VideoSource(Host &host, const video_library &video, std::optional<Pattern> pattern,
              weir_time now);
  void Open() { Resume(); }
  void AddSink(PictureSink *sink);
  void RemoveSink(PictureSink *sink);
  Stats GetStats(weir_time now);
  void Close();

  // Any thread. Numbers the picture, which takes the place of the last.
  void Publish(std::shared_ptr<Picture> picture, weir_time now);
  std::shared_ptr<Picture> Newest();

 private:
  static constexpr size_t kMaxCountedFps = 256;

  void Run(weir_time now) override;
  weir_time Finish(weir_time now) override;
  std::optional<video_planes> Planes() override { return in_hand_->ToI420(video_); }
  bool ReleaseIfUnwanted();
  std::shared_ptr<Picture> DrawPattern(int64_t number, weir_time elapsed) const;

  const std::optional<Pattern> pattern_;
  const weir_time created_at_;

  std::mutex mutex_;
  bool closed_ = false;
  Vector<PictureSink *> sinks_;
  std::shared_ptr<Picture> newest_;
  video_size size_{};
  uint64_t count_ = 0;
  std::array<weir_time, kMaxCountedFps> written_at_{};  // by number, as a ring
  weir_time mean_interval_;

  // Pool
  std::shared_ptr<Picture> in_hand_;  // being drawn or served
  int64_t last_drawn_ = -1;
  weir_time draws_at_ = WEIR_NEVER;
};

}  // namespace weir::media

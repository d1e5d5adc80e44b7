// Holds the newest picture of a source for its encoders and readers, each of which takes it when it
// is ready. So a source that outruns one of them costs that one pictures, and nobody memory.
#pragma once

#include "picture_producer.h"

namespace weir {

class PictureTaker {
 public:
  virtual ~PictureTaker() = default;
  // Any thread. Neither may wait.
  virtual bool IsRunning() const = 0;
  virtual void OnPicture(weir_time now) = 0;
};

class PictureHub : public PictureProducer {
 public:
  struct Pattern {
    video_size size;
    double fps;
  };

  // With a pattern, it draws its own pictures while anybody takes them.
  explicit PictureHub(std::optional<Pattern> pattern);

  // JavaScript thread
  void Open() { Resume(); }
  void Close();
  void AddTaker(PictureTaker *taker);
  void RemoveTaker(PictureTaker *taker);
  // NativePictureSourceStats in lib/native/video.ts.
  Napi::Value Stats(Napi::Env env);

  // Any thread
  void Publish(std::shared_ptr<Picture> picture);
  std::shared_ptr<Picture> Newest();

 private:
  static constexpr size_t kMaxCountedFps = 256;

  weir_time Run(weir_time now) override;
  weir_time DrawPattern(weir_time now);

  const std::optional<Pattern> pattern_;
  const weir_time created_at_ = io_now();
  int64_t last_drawn_ = -1;  // Pool

  std::mutex mutex_;
  bool closed_ = false;
  std::vector<PictureTaker *> takers_;
  std::shared_ptr<Picture> newest_;
  video_size size_{};
  uint64_t count_ = 0;
  std::array<weir_time, kMaxCountedFps> written_at_{};
  weir_time usual_interval_;
};

}  // namespace weir

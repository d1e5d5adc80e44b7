#pragma once

#include "argument.h"
#include "media/video_encoder.h"

namespace weir {

// NativePictureSource in lib/native/video.ts.
class PictureSource : public Napi::ObjectWrap<PictureSource>, public ReserveAllocated {
 public:
  static constexpr napi_type_tag kTag = {0x7765697270696373, 0x9b27d4c6e1f0835a};
  static Napi::Function Define(Napi::Env env);

  explicit PictureSource(const Napi::CallbackInfo &info);
  ~PictureSource() override { source_->Close(); }

  const std::shared_ptr<media::VideoSource> &source() const { return source_; }

 private:
  using Info = Napi::CallbackInfo;

  void Write(const Info &info);
  Napi::Value Stats(const Info &info);
  void Close(const Info & /*info*/) { source_->Close(); }

  std::shared_ptr<media::VideoSource> source_;
};

// NativePictureEncoder, in the same file.
class PictureEncoder : public Napi::ObjectWrap<PictureEncoder>, public ReserveAllocated {
 public:
  static Napi::Function Define(Napi::Env env);

  explicit PictureEncoder(const Napi::CallbackInfo &info);
  ~PictureEncoder() override { encoder_->Close(io_now()); }

 private:
  using Info = Napi::CallbackInfo;

  Napi::Value Stats(const Info &info);
  void Close(const Info & /*info*/) { encoder_->Close(io_now()); }

  std::shared_ptr<media::VideoEncoder> encoder_;
};

}  // namespace weir

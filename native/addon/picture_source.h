#pragma once

#include "encoding.h"

namespace weir {

// NativePictureSource in lib/native/video.ts.
class PictureSource : public Napi::ObjectWrap<PictureSource> {
 public:
  static constexpr napi_type_tag kTag = {0x7765697270696373, 0x9b27d4c6e1f0835a};
  static Napi::Function Define(Napi::Env env);

  explicit PictureSource(const Napi::CallbackInfo &info);
  ~PictureSource() override { hub_->Close(); }

  const std::shared_ptr<PictureHub> &hub() const { return hub_; }

 private:
  using Info = Napi::CallbackInfo;

  void Write(const Info &info);
  Napi::Value Stats(const Info &info) { return hub_->Stats(info.Env()); }
  void Close(const Info & /*info*/) { hub_->Close(); }

  std::shared_ptr<PictureHub> hub_;
};

// NativePictureEncoder, in the same file.
class PictureEncoder : public Napi::ObjectWrap<PictureEncoder> {
 public:
  static Napi::Function Define(Napi::Env env);

  explicit PictureEncoder(const Napi::CallbackInfo &info);
  ~PictureEncoder() override { encoding_->Close(); }

 private:
  using Info = Napi::CallbackInfo;

  Napi::Value Stats(const Info &info) { return encoding_->Stats(info.Env()); }
  void Close(const Info & /*info*/) { encoding_->Close(); }

  std::shared_ptr<Encoding> encoding_;
};

}  // namespace weir

#pragma once

#include "picture_producer.h"

namespace weir {

// NativePictureReader in lib/native/video.ts.
class PictureReader : public Napi::ObjectWrap<PictureReader> {
 public:
  static Napi::Function Define(Napi::Env env);

  explicit PictureReader(const Napi::CallbackInfo &info);
  ~PictureReader() override { Leave(); }

 private:
  using Info = Napi::CallbackInfo;

  Napi::Value Read(const Info &info);
  Napi::Value TakeProblem(const Info &info) { return slot_->TakeProblem(info.Env()); }
  Napi::Value Dropped(const Info &info) { return Napi::Number::From(info.Env(), slot_->Dropped()); }
  void SetPaused(const Info &info);
  void Close(const Info &info);
  void Join(Napi::Env env);
  void Leave();

  std::shared_ptr<TrackState> track_;  // which a decoder needs, to unsubscribe
  std::shared_ptr<PictureSlot> slot_;
  std::shared_ptr<PictureProducer> producer_;  // until it is closed
  bool joined_ = false;
};

Napi::Value DecoderStats(const Napi::CallbackInfo &info);

}  // namespace weir

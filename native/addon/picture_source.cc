#include "picture_source.h"

#include "track.h"
#include "video_library.h"

namespace weir {

Napi::Function PictureSource::Define(Napi::Env env) {
  return DefineClass(env, "PictureSource",
                     {InstanceMethod<&PictureSource::Write>("write"),
                      InstanceMethod<&PictureSource::Stats>("stats"),
                      InstanceMethod<&PictureSource::Close>("close")});
}

PictureSource::PictureSource(const Info &info) : ObjectWrap(info) {
  Napi::Env env = info.Env();
  std::shared_ptr<TrackState> track = Argument(info[0], "track").Unwrap<Track>().state();
  std::optional<PictureHub::Pattern> pattern;
  if (Argument given(info[1], "pattern"); given.IsPresent()) {
    pattern = {ReadPictureSize(env, given), given["fps"].Number(1, 240)};
  }
  LoadVideo(env);
  StartCodecPool(env, Lane::kVideo);
  info.This().As<Napi::Object>().TypeTag(&kTag);
  track->pictures = hub_ = std::make_shared<PictureHub>(pattern);
  hub_->Open();
}

void PictureSource::Write(const Info &info) {
  Napi::Env env = info.Env();
  Argument layout(info[1], "layout");
  auto picture = std::make_shared<Picture>();
  picture->format = ReadPixelFormat(layout["format"]);
  picture->size = ReadPictureSize(env, layout);
  picture->label.quarter_turns = layout["rotation"].Integer<unsigned>(0, 270) / 90;
  picture->label.timestamp =
      static_cast<weir_time>(Argument(info[2], "timestamp").Number(0, Argument::kMaxSafeInteger));
  weir_bytes bytes = ReadPixels(env, {info[0], "data"}, picture->format, picture->size);
  if (!picture->pixels.Resize(bytes.size)) throw Napi::Error::New(env, "out of memory");
  std::copy_n(bytes.data, bytes.size, picture->pixels.data());
  hub_->Publish(std::move(picture));
}

Napi::Function PictureEncoder::Define(Napi::Env env) {
  return DefineClass(env, "PictureEncoder",
                     {InstanceMethod<&PictureEncoder::Stats>("stats"),
                      InstanceMethod<&PictureEncoder::Close>("close")});
}

PictureEncoder::PictureEncoder(const Info &info) : ObjectWrap(info) {
  std::shared_ptr<PictureHub> hub = Argument(info[0], "source").Unwrap<PictureSource>().hub();
  std::shared_ptr<TrackState> track = Argument(info[1], "track").Unwrap<Track>().state();
  encoding_ = std::make_shared<Encoding>(info.Env(), hub, track, Argument(info[2], "settings"));
  info.This().As<Napi::Object>().Set("id", encoding_->id);
  encoding_->Open();
  track->EncodeOnDemand(encoding_, 1U << encoding_->codec());
}

}  // namespace weir

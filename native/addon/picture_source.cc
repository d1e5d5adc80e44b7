#include "picture_source.h"

#include "codec_pool.h"
#include "media_stats.h"
#include "names.h"
#include "track.h"
#include "video_library.h"

namespace weir {
namespace {

// PictureEncoderSettings in lib/native/video.ts.
media::VideoEncoder::Settings ReadEncoderSettings(Napi::Env env, const Argument &from) {
  auto codec = from["codec"].Codec();
  const char *problem = nullptr;
  const video_codec *implementation = LoadVideo(env).find_codec(codec, &problem);
  if (!implementation) throw Napi::TypeError::New(env, problem);
  video_constraints constraints{
      from["degradationPreference"].OneOf<video_preference>(kDegradationPreferences),
      from["scaleDownBy"].Number(1, VIDEO_MAX_SIDE),
      from["maxFps"].Number(1e-6, 1000),
      from["maxBitrate"].Number(0, 1e9),
      implementation->min_side,
      implementation->max_pixels};
  return {codec,
          implementation,
          from["layers"].Integer<unsigned>(1, VIDEO_MAX_LAYERS),
          from["screen"].Boolean(),
          from["bitratePolicy"].OneOf<BitratePolicy>(kBitratePolicies),
          constraints};
}

}  // namespace

Napi::Function PictureSource::Define(Napi::Env env) {
  return DefineClass(env, "PictureSource",
                     {InstanceMethod<&PictureSource::Write>("write"),
                      InstanceMethod<&PictureSource::Stats>("stats"),
                      InstanceMethod<&PictureSource::Close>("close")});
}

PictureSource::PictureSource(const Info &info) : ObjectWrap(info) {
  Napi::Env env = info.Env();
  std::shared_ptr<TrackState> track = Argument(info[0], "track").Unwrap<Track>().state();
  std::optional<media::VideoSource::Pattern> pattern;
  if (Argument given(info[1], "pattern"); given.IsPresent()) {
    pattern = {ReadPictureSize(env, given), given["fps"].Number(1, 240)};
  }
  const video_library &video = LoadVideo(env);
  StartCodecPool(env, media::Pool::kVideo);
  info.This().As<Napi::Object>().TypeTag(&kTag);
  source_ = MakeShared<media::VideoSource>(CodecPool::Get(), video, pattern, io_now());
  track->pictures = source_;
  source_->Open();
}

void PictureSource::Write(const Info &info) {
  Napi::Env env = info.Env();
  Argument layout(info[1], "layout");
  auto picture = MakeShared<media::Picture>();
  picture->format = ReadPixelFormat(layout["format"]);
  picture->size = ReadPictureSize(env, layout);
  picture->info.quarter_turns = layout["rotation"].Integer<unsigned>(0, 270) / 90;
  picture->info.timestamp =
      static_cast<weir_time>(Argument(info[2], "timestamp").Number(0, Argument::kMaxSafeInteger));
  weir_bytes bytes = ReadPixels(env, {info[0], "data"}, picture->format, picture->size);
  if (!picture->pixels.Resize(bytes.size)) throw OutOfMemory();
  std::copy_n(bytes.data, bytes.size, picture->pixels.data());
  source_->Publish(std::move(picture), io_now());
}

Napi::Value PictureSource::Stats(const Info &info) {
  return ToValue(info.Env(), source_->GetStats(io_now()));
}

Napi::Function PictureEncoder::Define(Napi::Env env) {
  return DefineClass(env, "PictureEncoder",
                     {InstanceMethod<&PictureEncoder::Stats>("stats"),
                      InstanceMethod<&PictureEncoder::Close>("close")});
}

PictureEncoder::PictureEncoder(const Info &info) : ObjectWrap(info) {
  Napi::Env env = info.Env();
  auto source = Argument(info[0], "source").Unwrap<PictureSource>().source();
  std::shared_ptr<TrackState> track = Argument(info[1], "track").Unwrap<Track>().state();
  media::VideoEncoder::Settings settings = ReadEncoderSettings(env, {info[2], "settings"});
  encoder_ = MakeShared<media::VideoEncoder>(CodecPool::Get(), LoadVideo(env), source, track,
                                             MediaEvents::For(info), settings);
  track->EncodeOnDemand(encoder_, 1U << settings.codec);
  // Opened last, since no destructor closes it if this constructor throws.
  encoder_->Open(io_now());
}

Napi::Value PictureEncoder::Stats(const Info &info) {
  return ToValue(info.Env(), encoder_->GetStats(io_now()),
                 encoder_->settings().implementation->implementation);
}

}  // namespace weir

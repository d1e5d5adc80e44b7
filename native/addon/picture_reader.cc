#include "picture_reader.h"

#include "codec_pool.h"
#include "media_stats.h"
#include "track.h"
#include "video_library.h"

namespace weir {
namespace {

// PictureReaderSettings in lib/native/video.ts.
media::PictureSlot::Settings ReadSettings(const Argument &from) {
  return {ReadPixelFormat(from["format"]),
          {from["width"].Integer<int>(0, VIDEO_MAX_SIDE),
           from["height"].Integer<int>(0, VIDEO_MAX_SIDE)},
          from["upright"].Boolean(),
          from["intervalMs"].Milliseconds()};
}

// A warning's code and message.
std::pair<const char *, String> Describe(const media::DecodeProblem &problem) {
  using Kind = media::DecodeProblem::Kind;
  String codec = weir_codec_mime_type(problem.codec);
  if (problem.kind == Kind::kNoDecoder) {
    return {"no-codec", "Cannot decode " + codec + ". " + problem.cause};
  }
  String frame = "A " + codec + " frame ";
  if (problem.kind == Kind::kTooLarge) {
    return {"picture-too-large", frame + "was dropped: a picture may have " +
                                     ToText(int{VIDEO_MAX_SIDE}) + " pixels a side and " +
                                     ToText(int{VIDEO_MAX_PIXELS}) + " in all"};
  }
  if (problem.kind == Kind::kCorrupt) return {"frame-undecodable", frame + "is corrupt"};
  return {"frame-undecodable", frame + "was dropped: only progressive 8-bit 4:2:0 is decoded"};
}

}  // namespace

Napi::Function PictureReader::Define(Napi::Env env) {
  return DefineClass(env, "PictureReader",
                     {InstanceMethod<&PictureReader::Read>("read"),
                      InstanceMethod<&PictureReader::TakeProblem>("takeProblem"),
                      InstanceAccessor<&PictureReader::Dropped>("dropped"),
                      InstanceMethod<&PictureReader::SetPaused>("setPaused"),
                      InstanceMethod<&PictureReader::Close>("close")});
}

PictureReader::PictureReader(const Info &info) : ObjectWrap(info) {
  Napi::Env env = info.Env();
  track_ = Argument(info[0], "track").Unwrap<Track>().state();
  media::PictureSlot::Settings settings = ReadSettings({info[1], "settings"});
  const video_library &video = LoadVideo(env);
  StartCodecPool(env, media::Pool::kVideo);
  if (!track_->pictures) {
    track_->decoder = MakeShared<media::VideoDecoder>(CodecPool::Get(), video, track_);
    track_->pictures = track_->decoder;
  }
  slot_ = MakeShared<media::PictureSlot>(video, track_->pictures, MediaEvents::For(info), settings);
  slot_->SetPaused(false, io_now());
}

Napi::Value PictureReader::Read(const Info &info) {
  Napi::Env env = info.Env();
  std::optional<media::PictureSlot::Output> picture = slot_->Read(io_now());
  if (!picture) return env.Undefined();
  auto data = Napi::Buffer<uint8_t>::Copy(env, picture->pixels.data, picture->pixels.size);
  if (!anchor_) anchor_.emplace();
  anchor_->KeepAbove(data.Data(), data.Length());
  return Fields(env)
      .Set("data", data)
      .Set("width", picture->size.width)
      .Set("height", picture->size.height)
      .Set("rotation", 90 * picture->quarter_turns)
      .Set("timestamp", picture->timestamp)
      .object();
}

Napi::Value PictureReader::TakeProblem(const Info &info) {
  Napi::Env env = info.Env();
  std::optional<media::DecodeProblem> problem = slot_->TakeProblem();
  if (!problem) return env.Undefined();
  auto report = [env](const char *code, const auto &message) {
    return Fields(env).Set("code", code).Set("message", message).object();
  };
  try {
    auto [code, message] = Describe(*problem);
    return report(code, message);
  } catch (const OutOfMemory &error) {
    // It is called from an event's handler, where nobody would catch it.
    bool fatal = problem->kind == media::DecodeProblem::Kind::kNoDecoder;
    return report(fatal ? "no-codec" : "out-of-memory", error.what());
  }
}

void PictureReader::SetPaused(const Info &info) {
  slot_->SetPaused(Argument(info[0], "paused").Boolean(), io_now());
  anchor_.reset();
}

void PictureReader::Close(const Info & /*info*/) {
  slot_->Close();
  track_.reset();
  anchor_.reset();
}

Napi::Value DecoderStats(const Napi::CallbackInfo &info) {
  const auto &decoder = Argument(info[0], "track").Unwrap<Track>().state()->decoder;
  return decoder ? ToValue(info.Env(), decoder->GetStats()) : info.Env().Undefined();
}

}  // namespace weir

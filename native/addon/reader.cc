#include "reader.h"

#include "pcm_source.h"
#include "track.h"

namespace weir {
namespace {

// JavaScript builds an object several times faster than N-API sets its members.
Napi::Value ToEncodedFrame(Napi::Function build, const weir_frame &frame, bool after_gap) {
  Napi::Env env = build.Env();
  auto from = [env](const auto &value) { return Napi::Value::From(env, value); };
  return build.Call({Napi::Buffer<uint8_t>::Copy(env, frame.data, frame.size),
                     from(weir_codec_mime_type(frame.codec)), from(frame.key),
                     from(frame.timestamp), from(frame.rtp_timestamp), from(frame.ssrc),
                     from(90 * frame.quarter_turns), from(after_gap)});
}

Napi::Object ToPcmFrame(Napi::Env env, const weir_frame &frame) {
  auto data = Napi::ArrayBuffer::New(env, frame.size);
  std::copy_n(frame.data, frame.size, static_cast<uint8_t *>(data.Data()));
  return Fields(env).Set("data", data).Set("timestamp", frame.timestamp).object();
}

}  // namespace

Napi::Function Reader::Define(Napi::Env env) {
  return DefineClass(
      env, "Reader",
      {InstanceMethod<&Reader::Read>("read"), InstanceAccessor<&Reader::Dropped>("dropped"),
       InstanceMethod<&Reader::SetPaused>("setPaused"), InstanceMethod<&Reader::Close>("close")});
}

Reader::Reader(const Info &info) : ObjectWrap(info) {
  std::shared_ptr<TrackState> track = Argument(info[0], "track").Unwrap<Track>().state();
  Argument from(info[1], "limits");
  double max_bytes =
      std::min(from["maxBytes"].Number(0, Argument::kMaxSafeInteger), double{INT32_MAX});
  media::FrameReader::Limits limits{static_cast<size_t>(max_bytes),
                                    from["maxAgeMs"].Milliseconds()};
  std::optional<media::FrameReader::Pcm> pcm;
  if (Argument given(info[2], "pcm"); given.IsPresent()) {
    pcm = {track->pcm, ReadPcmFormat(given),
           given["frameSamples"].Integer<uint32_t>(1, PCM_MAX_RATE)};
    if (!track->pcm) throw Napi::TypeError::New(info.Env(), "track must be an audio track");
    StartCodecPool(info.Env(), media::Pool::kAudio);
  }
  reader_ = MakeShared<media::FrameReader>(track, MediaEvents::For(info), limits, pcm);
  reader_->SetPaused(false, io_now());
}

Napi::Value Reader::Read(const Info &info) {
  Napi::Env env = info.Env();
  bool pcm = reader_->IsPcm();
  Napi::Function build = pcm ? Napi::Function() : Argument(info[0], "build").Function();
  bool after_gap = false;
  FramePtr frame = reader_->Read(io_now(), &after_gap);
  if (!frame) return env.Undefined();
  return pcm ? ToPcmFrame(env, *frame) : ToEncodedFrame(build, *frame, after_gap);
}

Napi::Value Reader::Dropped(const Info &info) {
  return Napi::Number::From(info.Env(), reader_->Dropped());
}

void Reader::SetPaused(const Info &info) {
  reader_->SetPaused(Argument(info[0], "paused").Boolean(), io_now());
}

}  // namespace weir

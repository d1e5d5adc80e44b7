#include "pcm_source.h"

#include "codec_pool.h"
#include "media_stats.h"
#include "names.h"
#include "track.h"

namespace weir {
namespace {

constexpr uint32_t kMaxQueuedSamples = PCM_MAX_RATE * 600;

media::AudioSource::Settings ReadSettings(const Argument &from) {
  Argument opus = from["opus"];
  return {ReadPcmFormat(from), from["bufferSamples"].Integer<uint32_t>(1, kMaxQueuedSamples),
          from["overflow"].OneOf<send_policy>(kOverflowPolicies),
          encoder_settings{opus["bitrate"].Integer<int>(AUDIO_MIN_BITRATE, AUDIO_MAX_BITRATE),
                           opus["complexity"].Integer<int>(0, AUDIO_MAX_COMPLEXITY),
                           opus["dtx"].Boolean(), opus["fec"].Boolean(), 0}};
}

}  // namespace

pcm_format ReadPcmFormat(const Argument &from) {
  return {from["sampleRate"].Integer<uint32_t>(PCM_MIN_RATE, PCM_MAX_RATE),
          from["channels"].Integer<unsigned>(1, PCM_MAX_CHANNELS),
          from["format"].OneOf<bool>(std::array{"s16", "f32"})};
}

Napi::Function PcmSource::Define(Napi::Env env) {
  return DefineClass(
      env, "PcmSource",
      {InstanceMethod<&PcmSource::Configure>("configure"),
       InstanceMethod<&PcmSource::Write>("write"), InstanceMethod<&PcmSource::Status>("status"),
       InstanceMethod<&PcmSource::Watch>("watch"), InstanceMethod<&PcmSource::Clear>("clear"),
       InstanceMethod<&PcmSource::Stats>("stats"), InstanceMethod<&PcmSource::Close>("close")});
}

PcmSource::PcmSource(const Info &info) : ObjectWrap(info) {
  std::shared_ptr<TrackState> track = Argument(info[0], "track").Unwrap<Track>().state();
  media::AudioSource::Settings settings = ReadSettings({info[1], "settings"});
  StartCodecPool(info.Env(), media::Pool::kAudio);
  source_ = MakeShared<media::AudioSource>(CodecPool::Get(), track, MediaEvents::For(info));
  unsigned codecs = 0;
  for (weir_codec codec : media::AudioSource::kCodecs) codecs |= 1U << codec;
  track->EncodeOnDemand(source_, codecs);
  // Opened last, since no destructor closes it if this constructor throws.
  source_->Configure(settings, io_now());
  track->pcm = source_;
}

void PcmSource::Configure(const Info &info) {
  source_->Configure(ReadSettings({info[0], "settings"}), io_now());
}

Napi::Value PcmSource::Write(const Info &info) {
  size_t taken = source_->Write(Argument(info[0], "bytes").Bytes(), io_now());
  return Napi::Number::From(info.Env(), taken);
}

Napi::Value PcmSource::Status(const Info &info) {
  return ToValue(info.Env(), source_->Status());
}

void PcmSource::Watch(const Info &info) {
  source_->SetWatermark(Argument(info[0], "samples").Integer<uint32_t>(), io_now());
}

Napi::Value PcmSource::Clear(const Info &info) {
  return ToValue(info.Env(), source_->Clear());
}

Napi::Value PcmSource::Stats(const Info &info) {
  return ToValue(info.Env(), source_->GetStats());
}

}  // namespace weir

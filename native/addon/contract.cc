#include "contract.h"

#include "codec/audio_encoder.h"
#include "fields.h"
#include "names.h"

namespace weir {
namespace {

constexpr std::pair<const char *, int> kLimits[] = {
    {"MAX_FRAME_BYTES", WEIR_MAX_FRAME_BYTES},
    {"MAX_PAYLOAD_BYTES", WEIR_MAX_PAYLOAD_BYTES},
    {"MAX_MESSAGE_BYTES", WEIR_MAX_MESSAGE_BYTES},
    {"MAX_FLUSHES", WEIR_MAX_FLUSHES},
    {"MAX_CHANNELS", WEIR_MAX_CHANNELS},
    {"MAX_CODECS", WEIR_MAX_CODECS},
    {"MAX_FINGERPRINTS", WEIR_MAX_FINGERPRINTS},
    {"MAX_SIGNALLED_STREAMS", WEIR_MAX_SIGNALLED_STREAMS},
    {"MAX_MID_BYTES", WEIR_MAX_NAME_BYTES},
    {"MAX_FOUNDATION_BYTES", WEIR_MAX_NAME_BYTES},
    {"MAX_RID_BYTES", WEIR_MAX_RID_BYTES},
    {"MAX_ICE_CREDENTIAL_BYTES", WEIR_MAX_ICE_CREDENTIAL_BYTES},
    {"MAX_LOCAL_ADDRESSES", WEIR_MAX_LOCAL_ADDRESSES},
    {"MAX_ICE_SERVERS", WEIR_MAX_ICE_SERVERS},
    {"MAX_PICTURE_SIDE", VIDEO_MAX_SIDE},
    {"MAX_PICTURE_PIXELS", VIDEO_MAX_PIXELS},
    {"MIN_SAMPLE_RATE", PCM_MIN_RATE},
    {"MAX_SAMPLE_RATE", PCM_MAX_RATE},
    {"MAX_AUDIO_CHANNELS", PCM_MAX_CHANNELS},
    {"MIN_OPUS_BITRATE", AUDIO_MIN_BITRATE},
    {"MAX_OPUS_BITRATE", AUDIO_MAX_BITRATE},
    {"MAX_OPUS_COMPLEXITY", AUDIO_MAX_COMPLEXITY},
    {"NAL_POSITION_BYTES", WEIR_NAL_POSITION_BYTES},
};

Fields Limits(Napi::Env env) {
  Fields limits(env);
  for (auto [name, value] : kLimits) limits.Set(name, value);
  return limits;
}

Fields Enums(Napi::Env env) {
  auto same = [](const char *name) { return name; };
  return Fields(env)
      .SetEach("protocol", kProtocols, same)
      .SetEach("candidateType", kCandidateTypes, same)
      .SetEach("hash", kHashes, same)
      .SetEach("iceState", kIceStates, same)
      .SetEach("dtlsState", kDtlsStates, same)
      .SetEach("pairState", kPairStates, same)
      .SetEach("priority", kPriorities, same)
      .SetEach("flushResult", kFlushResults, same)
      .SetEach("nalPosition", kNalPositions, same)
      .SetEach("pictureFormat", kPictureFormats, same)
      .SetEach("degradationPreference", kDegradationPreferences, same)
      .SetEach("bitratePolicy", kBitratePolicies, same)
      .SetEach("qualityLimitation", kQualityLimitations, same)
      .SetEach("overflow", kOverflowPolicies, same);
}

Fields Codecs(Napi::Env env) {
  Fields codecs(env);
  for (int i = 0; i < WEIR_CODEC_COUNT; i++) {
    auto codec = static_cast<weir_codec>(i);
    codecs.Set(weir_codec_mime_type(codec),
               Fields(env)
                   .Set("kind", weir_codec_is_video(codec) ? "video" : "audio")
                   .Set("clockRate", weir_codec_clock_rate(codec))
                   .Set("nalUnits", weir_codec_has_nal_units(codec)));
  }
  return codecs;
}

}  // namespace

Napi::Value Contract(const Napi::CallbackInfo &info) {
  Napi::Env env = info.Env();
  return Fields(env)
      .Set("limits", Limits(env))
      .Set("enums", Enums(env))
      .Set("codecs", Codecs(env))
      .object();
}

}  // namespace weir

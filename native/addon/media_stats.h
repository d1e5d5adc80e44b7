// The media layer's statistics, as the objects of lib/native/audio.ts and video.ts.
#pragma once

#include <napi.h>

#include "media/audio_source.h"
#include "media/encoder_meter.h"
#include "media/playout.h"
#include "media/video_decoder.h"
#include "media/video_source.h"

namespace weir {

Napi::Value ToValue(Napi::Env env, const send_status &status);
Napi::Value ToValue(Napi::Env env, const media::AudioSource::Stats &stats);
Napi::Value ToValue(Napi::Env env, const media::Playout::Stats &stats);
Napi::Value ToValue(Napi::Env env, const media::VideoSource::Stats &stats);
Napi::Value ToValue(Napi::Env env, const media::EncoderStats &stats, const char *implementation);
Napi::Value ToValue(Napi::Env env, const media::DecoderStats &stats);

}  // namespace weir

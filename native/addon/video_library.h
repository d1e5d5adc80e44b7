// weir-video.so, which is loaded on first use and never unloaded.
#pragma once

#include "argument.h"
#include "video/video.h"

namespace weir {

// Throws if it cannot be loaded.
const video_library &LoadVideo(Napi::Env env);

// See VideoBinding in lib/native/video.ts.
video_format ReadPixelFormat(const Argument &from);
video_size ReadPictureSize(Napi::Env env, const Argument &from);
weir_bytes ReadPixels(Napi::Env env, const Argument &from, video_format format, video_size size);
Napi::Value FindCodecProblem(const Napi::CallbackInfo &info);
void ConvertPicture(const Napi::CallbackInfo &info);

}  // namespace weir

#include "video_library.h"

#include <dlfcn.h>

#include <atomic>

#include "names.h"

namespace weir {
namespace {

std::atomic<const video_library *> loaded;

String PathBesideAddon(const char *name) {
  Dl_info addon{};
  String path = dladdr(&loaded, &addon) && addon.dli_fname ? addon.dli_fname : "";
  return path.substr(0, path.rfind('/') + 1) + name;
}

}  // namespace

const video_library &LoadVideo(Napi::Env env) {
  if (loaded) return *loaded;
  String path = PathBesideAddon("weir-video.so");
  void *binary = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  void *entry = binary ? dlsym(binary, "weir_video_library") : nullptr;
  const video_library *library =
      entry ? reinterpret_cast<decltype(&weir_video_library)>(entry)() : nullptr;
  if (library && library->version == VIDEO_INTERFACE_VERSION) return *(loaded = library);
  const char *cause = library ? "it is from another version" : dlerror();
  String message = "Could not load the video codecs from " + path +
                   ".\nThe loader said: " + (cause ? cause : "nothing") +
                   "\nThat file must lie beside the addon. Reinstall weir-rtc, or have your "
                   "bundler copy it.";
  throw Napi::Error::New(env, message.c_str());
}

video_format ReadPixelFormat(const Argument &from) {
  return from.OneOf<video_format>(kPictureFormats);
}

video_size ReadPictureSize(Napi::Env env, const Argument &from) {
  video_size size{from["width"].Integer<int>(1, VIDEO_MAX_SIDE),
                  from["height"].Integer<int>(1, VIDEO_MAX_SIDE)};
  if (video_size_is_allowed(size.width, size.height)) return size;
  throw Napi::TypeError::New(env, "the picture is too large");
}

weir_bytes ReadPixels(Napi::Env env, const Argument &from, video_format format, video_size size) {
  weir_bytes bytes = from.Bytes();
  if (bytes.size == video_bytes(format, size)) return bytes;
  throw Napi::TypeError::New(env, "data must have the picture's length");
}

Napi::Value FindCodecProblem(const Napi::CallbackInfo &info) {
  Napi::Env env = info.Env();
  auto codec = Argument(info[0], "codec").Codec();
  const char *problem = nullptr;
  if (LoadVideo(env).find_codec(codec, &problem)) return env.Undefined();
  return Napi::String::New(env, problem);
}

void ConvertPicture(const Napi::CallbackInfo &info) {
  Napi::Env env = info.Env();
  const video_library &video = LoadVideo(env);
  video_size size = ReadPictureSize(env, {info[0], "size"});
  bool to_rgba = Argument(info[3], "to").OneOf<bool>(std::array{"I420", "RGBA"});
  auto writable = [&](size_t index, video_format format) {
    return const_cast<uint8_t *>(ReadPixels(env, {info[index], "data"}, format, size).data);
  };
  video_planes planes = video_planes_in(writable(1, VIDEO_I420), size);
  uint8_t *rgba = writable(2, VIDEO_RGBA);
  to_rgba ? video.pack(&planes, VIDEO_RGBA, rgba) : video.unpack(rgba, VIDEO_RGBA, &planes);
}

}  // namespace weir

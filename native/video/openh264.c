#include "openh264.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

// OpenH264's structs change between releases. These are the ones that h264_encoder.c can use.
enum { MAJOR = 2, OLDEST_MINOR = 2, NEWEST_MINOR = 6 };

struct openh264 openh264;
static char problem[1024];

static void report(const char *cause) {
  (void)snprintf(problem, sizeof problem,
                 "H.264 needs OpenH264 %d.%d to %d.%d, which could not be loaded (%.500s). Install "
                 "it (libopenh264-7 on Debian 12 and Ubuntu 24.04, openh264 on Fedora), or set "
                 "WEIR_RTC_OPENH264 to the path of a library from "
                 "https://github.com/cisco/openh264/releases.",
                 MAJOR, OLDEST_MINOR, MAJOR, NEWEST_MINOR, cause);
}

static void *open_library(void) {
  static const char *const names[] = {"libopenh264.so.8", "libopenh264.so.7", "libopenh264.so.6",
                                      "libopenh264.so"};
  const char *path = getenv("WEIR_RTC_OPENH264");
  if (path && *path) return dlopen(path, RTLD_NOW | RTLD_LOCAL);
  void *library = NULL;
  for (size_t i = 0; i < COUNT_OF(names) && !library; i++) {
    library = dlopen(names[i], RTLD_NOW | RTLD_LOCAL);
  }
  return library;
}

static void load(void) {
  void *library = open_library();
  if (!library) {
    report(dlerror());
    return;
  }
  __typeof__(WelsGetCodecVersionEx) *get_version = dlsym(library, "WelsGetCodecVersionEx");
  openh264.create_encoder = dlsym(library, "WelsCreateSVCEncoder");
  openh264.destroy_encoder = dlsym(library, "WelsDestroySVCEncoder");
  openh264.create_decoder = dlsym(library, "WelsCreateDecoder");
  openh264.destroy_decoder = dlsym(library, "WelsDestroyDecoder");
  if (!get_version || !openh264.create_encoder || !openh264.destroy_encoder ||
      !openh264.create_decoder || !openh264.destroy_decoder) {
    report("the library lacks its functions");
    return;
  }
  get_version(&openh264.version);
  unsigned minor = openh264.version.uMinor;
  if (openh264.version.uMajor != MAJOR || minor < OLDEST_MINOR || minor > NEWEST_MINOR) {
    report("the library is of another version");
  }
}

const char *openh264_load(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, load);
  return *problem ? problem : NULL;
}

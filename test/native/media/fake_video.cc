#include "fake_video.h"

#include <algorithm>
#include <cstring>
#include <vector>

#include "support/check.h"

namespace weir::test {
namespace {

constexpr size_t kShadeAt = 10;  // after a keyframe's header, RFC 6386 §9.1
constexpr size_t kMinFrameBytes = 32;

std::vector<uint8_t> FrameBytes(uint8_t shade, video_size size, bool key, size_t count) {
  auto low = [](int side) { return static_cast<uint8_t>(side); };
  auto high = [](int side) { return static_cast<uint8_t>(side >> 8); };
  std::vector<uint8_t> bytes{low(key ? 0x10 : 0x11),
                             0,
                             0,
                             0x9d,
                             0x01,
                             0x2a,
                             low(size.width),
                             high(size.width),
                             low(size.height),
                             high(size.height)};
  bytes.resize(std::max(count, kMinFrameBytes), shade);
  return bytes;
}

void Paint(const video_planes *planes, uint8_t shade) {
  std::memset(planes->y, shade, video_bytes(VIDEO_I420, planes->size));
}

struct Encoder : video_encoder {
  video_size size{};
  std::vector<uint8_t> bytes;
};

bool Encode(video_encoder *base, const video_planes *picture, video_rate rate, bool key,
            video_encoded *out) {
  auto &self = *static_cast<Encoder *>(base);
  CHECK(picture->size == self.size);
  if (fake_video.while_coding) fake_video.while_coding();
  if (fake_video.encoder_fails) return false;
  out->key = key || self.bytes.empty();
  self.bytes = FrameBytes(picture->y[0], self.size, out->key,
                          static_cast<size_t>(rate.bitrate / rate.fps / 8));
  out->bytes = {self.bytes.data(), self.bytes.size()};
  out->qp = 10;
  return true;
}

video_encoder *CreateEncoder(const video_encoder_settings *settings) {
  auto *self = new Encoder{};
  self->size = settings->size;
  self->encode = Encode;
  self->destroy = [](video_encoder *base) {
    delete static_cast<Encoder *>(base);
    fake_video.encoders--;
  };
  fake_video.encoders++;
  return self;
}

struct Decoder : video_decoder {
  video_size size{};
  std::vector<uint8_t> pixels;
};

video_outcome Decode(video_decoder *base, weir_bytes frame, weir_time timestamp,
                     video_decoded *out) {
  auto &self = *static_cast<Decoder *>(base);
  const uint8_t *bytes = frame.data;
  bool key = (bytes[0] & 1) == 0;
  CHECK(key || !self.pixels.empty());
  if (fake_video.while_coding) fake_video.while_coding();
  if (bytes[kShadeAt] == kCorruptShade) return VIDEO_CORRUPT;
  if (key) self.size = {bytes[6] | bytes[7] << 8, bytes[8] | bytes[9] << 8};
  self.pixels.resize(video_bytes(VIDEO_I420, self.size));
  *out = {video_planes_in(self.pixels.data(), self.size), timestamp, 10};
  Paint(&out->planes, bytes[kShadeAt]);
  return VIDEO_PICTURE;
}

video_decoder *CreateDecoder() {
  auto *self = new Decoder{};
  self->decode = Decode;
  self->destroy = [](video_decoder *base) {
    delete static_cast<Decoder *>(base);
    fake_video.decoders--;
  };
  fake_video.decoders++;
  return self;
}

const video_codec *FindCodec(weir_codec codec, const char **problem) {
  static constexpr video_codec kVp8{"fake", 1, VIDEO_MAX_PIXELS, CreateEncoder, CreateDecoder};
  if (codec == WEIR_CODEC_VP8) return &kVp8;
  *problem = "Only VP8.";
  return nullptr;
}

constexpr video_library kLibrary{
    VIDEO_INTERFACE_VERSION,
    FindCodec,
    [](const uint8_t *from, video_format, const video_planes *to) {
      fake_video.conversions++;
      Paint(to, from[0]);
    },
    [](const video_planes *from, video_format format, uint8_t *to) {
      fake_video.conversions++;
      std::memset(to, from->y[0], video_bytes(format, from->size));
    },
    [](const video_planes *from, const video_planes *to) { Paint(to, from->y[0]); },
    [](const video_planes *from, unsigned, const video_planes *to) { Paint(to, from->y[0]); },
    [](const video_planes *to, uint64_t number, double) {
      fake_video.patterns++;
      Paint(to, static_cast<uint8_t>(number % kCorruptShade));
    }};

}  // namespace

FakeVideo fake_video{kLibrary, {}, {}, {}, {}, {}, {}};  // NOLINT(cert-err58-cpp): cannot throw

std::shared_ptr<media::Picture> GreyPicture(uint8_t shade, video_size size, weir_time timestamp,
                                            video_format format) {
  auto picture = std::make_shared<media::Picture>();
  picture->format = format;
  picture->size = size;
  picture->info.timestamp = timestamp;
  CHECK(picture->pixels.Resize(video_bytes(format, size)));
  std::memset(picture->pixels.data(), shade, picture->pixels.size());
  return picture;
}

weir_frame *FakeFrame(uint8_t shade, video_size size, bool key, size_t bytes) {
  std::vector<uint8_t> data = FrameBytes(shade, size, key, bytes);
  weir_frame *frame = weir_frame_copy_of({data.data(), data.size()});
  CHECK(frame);
  frame->codec = WEIR_CODEC_VP8;
  frame->key = key;
  return frame;
}

uint8_t ShadeOf(const weir_frame &frame) {
  return frame.data[kShadeAt];
}

}  // namespace weir::test

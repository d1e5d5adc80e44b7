#include "rig.h"

namespace weir::test {
namespace {

constexpr weir_time kFrameTime = WEIR_SECOND / 30;

struct Camera {
  explicit Camera(const VideoEncoder::Settings &settings = EncoderSettings())
      : encoder(rig.NewEncoder(source, track, settings)) {}

  void Film(int pictures) {
    for (; pictures > 0; pictures--) {
      shade = shade % 200 + 1;
      source->Publish(GreyPicture(static_cast<uint8_t>(shade), size, Rig::now()), Rig::now());
      rig.Run(kFrameTime);
    }
  }
  EncoderStats Stats() { return encoder->GetStats(Rig::now()); }

  Rig rig;
  std::shared_ptr<SimTrack> track = rig.NewTrack(true);
  std::shared_ptr<VideoSource> source = rig.NewVideoSource();
  std::shared_ptr<VideoEncoder> encoder;
  video_size size{640, 360};
  int shade = 0;
};

}  // namespace

TEST(a_video_codec_exists_only_while_its_track_is_in_demand) {
  Camera camera;
  camera.Film(10);
  CHECK_EQUAL(camera.rig.job_runs, 0);

  auto reader = camera.rig.NewReader(camera.track);
  camera.Film(30);
  CHECK_EQUAL(fake_video.encoders, 1);
  std::vector<FramePtr> frames = ReadAll(*reader, Rig::now());
  CHECK_EQUAL(frames.size(), 30);
  for (size_t i = 0; i < frames.size(); i++) {
    CHECK_EQUAL(frames[i]->key, i == 0);
    CHECK_EQUAL(ShadeOf(*frames[i]), 11 + i);
  }

  reader->Close();
  camera.Film(10);
  CHECK_EQUAL(fake_video.encoders, 0);
  CHECK_EQUAL(camera.Stats().bitrate, 0);
}

TEST(a_still_source_is_encoded_again_only_for_a_keyframe_and_stamped_as_of_then) {
  Camera camera;
  auto reader = camera.rig.NewReader(camera.track);
  camera.Film(3);
  camera.rig.Run(5 * WEIR_SECOND);
  CHECK_EQUAL(ReadAll(*reader, Rig::now()).size(), 3);

  weir_time asked_at = Rig::now();
  camera.track->RequestKeyFrame();
  camera.rig.Run(5 * WEIR_SECOND);
  std::vector<FramePtr> frames = ReadAll(*reader, Rig::now());
  CHECK_EQUAL(frames.size(), 1);
  CHECK(frames[0]->key);
  CHECK_EQUAL(ShadeOf(*frames[0]), 3);
  CHECK_BETWEEN(frames[0]->timestamp, asked_at, asked_at + WEIR_MS);
}

TEST(a_still_screen_is_repeated_five_times) {
  VideoEncoder::Settings settings = EncoderSettings();
  settings.screen = true;
  Camera screen(settings);
  auto reader = screen.rig.NewReader(screen.track);
  screen.Film(1);
  screen.rig.Run(10 * WEIR_SECOND);
  std::vector<FramePtr> frames = ReadAll(*reader, Rig::now());
  CHECK_EQUAL(frames.size(), 6);
  for (size_t i = 2; i < frames.size(); i++) {
    CHECK_EQUAL(frames[i]->timestamp - frames[i - 1]->timestamp, 200 * WEIR_MS);
  }
}

TEST(an_encoder_keeps_to_its_frame_rate_and_scale) {
  VideoEncoder::Settings settings = EncoderSettings();
  settings.constraints.max_fps = 10;
  settings.constraints.scale_down_by = 2;
  Camera camera(settings);
  auto reader = camera.rig.NewReader(camera.track);
  camera.Film(300);
  std::vector<FramePtr> frames = ReadAll(*reader, Rig::now());
  CHECK_BETWEEN(frames.size(), 100, 101);
  CHECK_EQUAL(frames.back()->width, 320);
}

TEST(an_encoder_shrinks_its_pictures_for_a_slow_link_and_grows_them_again) {
  Camera camera;
  auto reader = camera.rig.NewReader(camera.rig.Send(camera.track, WEIR_CODEC_VP8));
  auto width_after = [&](int seconds) {
    camera.Film(30 * seconds);
    return ReadAll(*reader, Rig::now()).back()->width;
  };
  call_set_link({0, 0, 150e3});
  CHECK_BETWEEN(width_after(20), 160, 480);
  CHECK_EQUAL(camera.Stats().limit, VIDEO_LIMITED_BY_BANDWIDTH);
  CHECK_BETWEEN(camera.Stats().bitrate, 50e3, 150e3);
  call_set_link({0, 0, 5e6});
  CHECK_EQUAL(width_after(30), 640);
  CHECK_EQUAL(camera.Stats().limit, VIDEO_UNLIMITED);
}

TEST(an_encoder_that_cannot_keep_up_shrinks_its_pictures) {
  Camera camera;
  auto reader = camera.rig.NewReader(camera.track);
  fake_video.while_coding = [] { Rig::Stall(32 * WEIR_MS); };
  camera.Film(100);
  EncoderStats stats = camera.Stats();
  CHECK_EQUAL(stats.limit, VIDEO_LIMITED_BY_CPU);
  CHECK_EQUAL(stats.encode_time, stats.frames * 32 * WEIR_MS);
  CHECK_EQUAL(stats.size_changes, 1);
  CHECK_EQUAL(ReadAll(*reader, Rig::now()).back()->width, 480);
}

TEST(a_held_up_core_gets_64_video_frames_and_then_a_keyframe) {
  Camera camera;
  auto reader = camera.rig.NewReader(camera.track);
  camera.rig.core_is_held_up = true;
  camera.Film(100);
  camera.rig.core_is_held_up = false;
  camera.Film(2);
  std::vector<FramePtr> frames = ReadAll(*reader, Rig::now());
  CHECK_EQUAL(frames.size(), 66);
  CHECK_EQUAL(ShadeOf(*frames[63]), 64);
  CHECK(!frames[63]->key && frames[64]->key);
}

TEST(a_failed_encoder_is_reported_and_tried_again_each_second) {
  Camera camera;
  auto reader = camera.rig.NewReader(camera.track);
  fake_video.encoder_fails = true;
  camera.Film(75);
  CHECK_EQUAL(camera.rig.events->failures, 3);
  fake_video.encoder_fails = false;
  camera.Film(30);
  CHECK(ReadAll(*reader, Rig::now()).at(0)->key);
  CHECK_EQUAL(camera.rig.events->failures, 3);
}

}  // namespace weir::test

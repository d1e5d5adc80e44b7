#include "rig.h"

namespace weir::test {
namespace {

struct Screen {
  void Show(int shade, weir_time duration, unsigned quarter_turns = 0) {
    auto picture = GreyPicture(static_cast<uint8_t>(shade), {64, 48}, Rig::now(), format);
    picture->info.quarter_turns = quarter_turns;
    source->Publish(picture, Rig::now());
    rig.Run(duration);
  }

  Rig rig;
  std::shared_ptr<VideoSource> source = rig.NewVideoSource();
  video_format format = VIDEO_I420;
};

// Or 0 if it has no picture.
int ReadShade(PictureSlot &slot) {
  std::optional<PictureSlot::Output> picture = slot.Read(Rig::now());
  return picture ? picture->pixels.data[0] : 0;
}

}  // namespace

TEST(pictures_that_are_not_read_are_neither_kept_nor_converted) {
  Screen screen;
  screen.format = VIDEO_RGBA;
  std::array slots{screen.rig.NewSlot(screen.source), screen.rig.NewSlot(screen.source)};
  screen.Show(1, WEIR_MS);
  size_t bytes = weir_usage_get().bytes;
  for (int shade = 2; shade <= 50; shade++) screen.Show(shade, WEIR_MS);
  CHECK_EQUAL(weir_usage_get().bytes, bytes);
  CHECK_EQUAL(fake_video.conversions, 0);

  for (const auto &slot : slots) CHECK_EQUAL(ReadShade(*slot), 0);
  screen.rig.Run(WEIR_MS);
  CHECK_EQUAL(screen.rig.events->readable, 2);
  CHECK_EQUAL(fake_video.conversions, 1 + 2);  // to I420 once, and from it for each
  for (const auto &slot : slots) {
    CHECK_EQUAL(ReadShade(*slot), 50);
    CHECK_EQUAL(slot->Dropped(), 49);
  }
}

TEST(a_stale_picture_is_replaced_but_only_once) {
  Screen screen;
  auto slot = screen.rig.NewSlot(screen.source);
  ReadShade(*slot);
  screen.Show(1, 45 * WEIR_MS);
  screen.Show(2, 45 * WEIR_MS);
  CHECK_EQUAL(ReadShade(*slot), 1);

  CHECK_EQUAL(ReadShade(*slot), 0);
  screen.rig.Run(WEIR_MS);
  screen.Show(3, 110 * WEIR_MS);
  CHECK_EQUAL(ReadShade(*slot), 0);
  screen.rig.Run(WEIR_MS);
  screen.Show(4, WEIR_SECOND);
  CHECK_EQUAL(ReadShade(*slot), 3);
  CHECK_EQUAL(slot->Dropped(), 1);
}

TEST(a_reader_keeps_to_its_frame_rate_and_counts_nothing_as_dropped) {
  Screen screen;
  auto slot = screen.rig.NewSlot(screen.source, {VIDEO_I420, {0, 0}, false, 200 * WEIR_MS});
  int pictures = 0;
  for (int shade = 1; shade <= 250; shade++) {
    screen.Show(shade, 40 * WEIR_MS);
    while (ReadShade(*slot) != 0) pictures++;
  }
  CHECK_EQUAL(pictures, 50);
  CHECK_EQUAL(slot->Dropped(), 0);
}

TEST(a_reader_gets_its_own_size_format_and_orientation) {
  Screen screen;
  auto upright = screen.rig.NewSlot(screen.source, {VIDEO_RGBA, {24, 0}, true, 0});
  auto as_sent = screen.rig.NewSlot(screen.source, {VIDEO_I420, {0, 12}, false, 0});
  CHECK(!upright->Read(Rig::now()) && !as_sent->Read(Rig::now()));
  screen.Show(7, WEIR_MS, 1);

  PictureSlot::Output picture = upright->Read(Rig::now()).value();
  CHECK((picture.size == video_size{24, 32} && picture.quarter_turns == 0));
  CHECK_EQUAL(picture.pixels.size, 24 * 32 * 4);
  picture = as_sent->Read(Rig::now()).value();
  CHECK((picture.size == video_size{16, 12} && picture.quarter_turns == 1));
  CHECK_EQUAL(picture.pixels.data[0], 7);
}

TEST(a_test_pattern_is_drawn_only_while_somebody_takes_it) {
  Rig rig;
  auto source = rig.NewVideoSource({{{64, 48}, 25}});
  size_t bytes = weir_usage_get().bytes;
  rig.Run(WEIR_SECOND);
  CHECK_EQUAL(fake_video.patterns, 0);
  auto slot = rig.NewSlot(source);
  rig.Run(2 * WEIR_SECOND - 1);
  CHECK_EQUAL(fake_video.patterns, 50);
  CHECK_EQUAL(source->GetStats(Rig::now()).fps, 25);
  slot->Close();
  rig.Run(WEIR_SECOND);
  CHECK_EQUAL(fake_video.patterns, 50);
  CHECK(weir_usage_get().bytes <= bytes);
}

}  // namespace weir::test

#include "rig.h"

namespace weir::test {
namespace {

using Problem = DecodeProblem::Kind;

struct Player {
  void Write(uint8_t shade, bool key, video_size size = {64, 48}, size_t bytes = 0) {
    FramePtr frame(FakeFrame(shade, size, key, bytes));
    frame->codec = codec;
    track->WriteFrame(frame.get());
  }
  // Or 0 if no picture comes.
  int NextShade(PictureSlot &slot) {
    std::optional<PictureSlot::Output> picture = slot.Read(Rig::now());
    rig.Run(WEIR_MS);
    if (!picture) picture = slot.Read(Rig::now());
    return picture ? picture->pixels.data[0] : 0;
  }

  Rig rig;
  std::shared_ptr<SimTrack> track = rig.NewTrack(true);
  std::shared_ptr<VideoDecoder> decoder = MakeShared<VideoDecoder>(rig, fake_video.library, track);
  weir_codec codec = WEIR_CODEC_VP8;
};

}  // namespace

TEST(one_decoder_serves_all_readers_and_exists_only_while_there_is_one) {
  Player player;
  player.Write(1, true);
  auto first = player.rig.NewSlot(player.decoder);
  auto second = player.rig.NewSlot(player.decoder);
  player.Write(2, false);
  CHECK_EQUAL(player.NextShade(*first), 0);
  CHECK_EQUAL(player.track->key_frame_requests, 1);

  player.Write(3, true);
  CHECK_EQUAL(player.NextShade(*first), 3);
  CHECK_EQUAL(player.NextShade(*second), 3);
  CHECK_EQUAL(player.decoder->GetStats().frames, 1);
  first->Close();
  CHECK_EQUAL(fake_video.decoders, 1);
  second->SetPaused(true, Rig::now());
  CHECK_EQUAL(fake_video.decoders, 0);
}

TEST(a_bad_frame_is_reported_to_one_reader_and_decoding_resumes_at_a_keyframe) {
  for (Problem kind : {Problem::kCorrupt, Problem::kTooLarge}) {
    Player player;
    auto slot = player.rig.NewSlot(player.decoder);
    auto other = player.rig.NewSlot(player.decoder);
    player.Write(1, true);
    CHECK_EQUAL(player.NextShade(*slot), 1);
    int requests = player.track->key_frame_requests;

    kind == Problem::kCorrupt ? player.Write(kCorruptShade, false)
                              : player.Write(2, true, {16000, 16000});
    player.rig.Run(WEIR_SECOND);
    CHECK(slot->TakeProblem().value().kind == kind);
    CHECK(!slot->TakeProblem() && !other->TakeProblem());
    CHECK_EQUAL(player.track->key_frame_requests, requests + 1);

    player.Write(3, false);
    CHECK_EQUAL(player.NextShade(*slot), 0);
    player.Write(4, true);
    CHECK_EQUAL(player.NextShade(*slot), 4);
    CHECK_EQUAL(player.decoder->GetStats().dropped, 2);
  }
}

TEST(a_codec_without_a_decoder_is_reported_to_every_reader) {
  Player player;
  std::array slots{player.rig.NewSlot(player.decoder), player.rig.NewSlot(player.decoder)};
  player.codec = WEIR_CODEC_AV1;
  player.Write(1, true);
  player.rig.Run(WEIR_MS);
  for (const auto &slot : slots) CHECK(slot->TakeProblem().value().kind == Problem::kNoDecoder);
  CHECK_EQUAL(player.rig.events->readable, 2);
}

TEST(a_backlog_that_grows_too_old_is_skipped_and_a_keyframe_requested) {
  Player player;
  auto slot = player.rig.NewSlot(player.decoder);
  player.Write(1, true);
  CHECK_EQUAL(player.NextShade(*slot), 1);
  int requests = player.track->key_frame_requests;
  fake_video.while_coding = [] { Rig::Stall(150 * WEIR_MS); };
  for (int i = 0; i < 100; i++) player.Write(2, false);
  player.rig.Run(5 * WEIR_SECOND);
  DecoderStats stats = player.decoder->GetStats();
  CHECK_EQUAL(stats.frames, 1 + 14);
  CHECK_EQUAL(stats.dropped, 100 - 14);
  CHECK_EQUAL(stats.decode_time, 14 * (150 * WEIR_MS));
  CHECK_EQUAL(player.track->key_frame_requests, requests + 1);
}

TEST(a_backlog_that_grows_too_large_is_skipped_to_a_later_keyframe) {
  Player player;
  auto slot = player.rig.NewSlot(player.decoder);
  for (uint8_t shade = 1; shade <= 30; shade++) {
    player.Write(shade, shade % 5 == 1, {64, 48}, 1 << 20);
  }
  player.rig.Run(WEIR_MS);
  CHECK_EQUAL(player.NextShade(*slot), 30);
  CHECK_EQUAL(player.decoder->GetStats().frames, 5);
  CHECK_EQUAL(player.decoder->GetStats().dropped, 25);
}

TEST(pictures_cross_a_lossy_link_in_order_and_resume_after_an_outage) {
  Rig rig;
  auto track = rig.NewTrack(true);
  auto encoder = rig.NewEncoder(rig.NewVideoSource({{{160, 90}, 30}}), track, EncoderSettings());
  auto decoder = MakeShared<VideoDecoder>(rig, fake_video.library, rig.Send(track, WEIR_CODEC_VP8));
  auto slot = rig.NewSlot(decoder);
  weir_time last_timestamp = 0;
  auto watch = [&](double loss, int seconds) {
    call_set_link({loss, 5 * WEIR_MS, 0});
    int pictures = 0;
    for (int ms = 0; ms < 1000 * seconds; ms++) {
      rig.Run(WEIR_MS);
      std::optional<PictureSlot::Output> picture = slot->Read(Rig::now());
      if (!picture) continue;
      CHECK(picture->timestamp > std::exchange(last_timestamp, picture->timestamp));
      pictures++;
    }
    return pictures;
  };
  CHECK_BETWEEN(watch(0.05, 10), 240, 300);
  CHECK_BETWEEN(decoder->GetStats().frames, 290, 300);
  uint64_t key_frames = encoder->GetStats(Rig::now()).key_frames;
  CHECK_BETWEEN(watch(1, 4), 0, 2);
  watch(0, 3);
  CHECK(encoder->GetStats(Rig::now()).key_frames > key_frames);
  CHECK_BETWEEN(watch(0, 2), 55, 65);
  CHECK(!slot->TakeProblem());
}

}  // namespace weir::test

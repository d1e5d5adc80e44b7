#include "rig.h"

namespace weir::test {
namespace {

// A failure must leave things as they were, so that the same call works later.
template <typename Open>
auto Retrying(Open open) {
  for (;;) {
    try {
      return open();
    } catch (const OutOfMemory &) {
      continue;
    }
  }
}

// Returns whether the plan reached an allocation.
bool OpenAndPlay(Rig &rig, int spared, int failures) {
  auto voice = rig.NewTrack(false), camera = rig.NewTrack(true), file = rig.NewTrack(false);
  fail_allocations(spared, failures);
  auto speaker = Retrying([&] { return rig.NewAudioSource(voice, AudioSettings(5, SEND_LOOP)); });
  Retrying([&] { return speaker->Write(BytesOf(Tone(5)), Rig::now()); });
  auto packets = Retrying([&] { return rig.NewReader(voice); });
  auto playout = Retrying([&] { return MakeShared<Playout>(rig, file); });
  auto pcm = Retrying([&] { return rig.NewReader(file, playout); });
  auto source = Retrying([&] { return rig.NewVideoSource({{{32, 32}, 30}}); });
  auto encoder = Retrying([&] { return rig.NewEncoder(source, camera, EncoderSettings()); });
  auto decoder =
      Retrying([&] { return MakeShared<VideoDecoder>(rig, fake_video.library, camera); });
  auto slot = Retrying([&] { return rig.NewSlot(decoder); });
  auto play = [&](int ticks) {
    for (; ticks > 0; ticks--) {
      rig.Run(PCM_TICK);
      for (const FramePtr &packet : ReadAll(*packets, Rig::now())) file->WriteFrame(packet.get());
    }
  };
  play(5);
  bool reached = stop_failing_allocations();

  ReadAll(*pcm, Rig::now());
  if (std::optional<DecodeProblem> problem = slot->TakeProblem()) {
    CHECK(problem->kind == DecodeProblem::Kind::kNoDecoder);
    slot->Close();
    slot = rig.NewSlot(decoder);
  }
  play(60);
  CHECK_BETWEEN(ReadAll(*pcm, Rig::now()).size(), 55, 60);
  CHECK_BETWEEN(decoder->GetStats().timestamp, Rig::now() - 100 * WEIR_MS, Rig::now());

  fail_allocations(0, 1000);
  for (const auto &reader : {packets, pcm}) reader->Close();
  slot->Close();
  encoder->Close(Rig::now());
  source->Close();
  speaker->Close();
  CHECK(!stop_failing_allocations());
  return reached;
}

}  // namespace

TEST(media_recovers_from_any_failed_allocation_and_closes_without_memory) {
  Rig rig;
  for (int failures : {1, 20}) {
    int spared = 0;
    while (OpenAndPlay(rig, spared, failures)) spared++;
    CHECK(spared > 30);
  }
}

}  // namespace weir::test

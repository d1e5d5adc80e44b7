#include "rig.h"

namespace weir::test {
namespace {

// A tone, from an AudioSource across the link to a Playout.
struct VoiceCall {
  VoiceCall() {
    auto track = rig.NewTrack(false);
    rig.NewAudioSource(track, AudioSettings(10, SEND_LOOP))->Write(BytesOf(Tone(10)), Rig::now());
    received = rig.Send(track, WEIR_CODEC_PCMU);
    playout = MakeShared<Playout>(rig, received);
  }

  // The mean of jitterBufferDelay over that time, in milliseconds.
  double DelayOver(weir_time duration) {
    playout_stats before = playout->GetStats().played;
    rig.Run(duration);
    playout_stats after = playout->GetStats().played;
    return 1000 * (after.delay - before.delay) /
           static_cast<double>(after.emitted - before.emitted);
  }

  Rig rig;
  std::shared_ptr<SimTrack> received;
  std::shared_ptr<Playout> playout;
};

}  // namespace

TEST(playout_is_gapless_through_loss_and_jitter_and_conceals_only_what_is_lost) {
  VoiceCall call;
  auto reader = call.rig.NewReader(call.received, call.playout);
  call_set_link({0.05, 40 * WEIR_MS, 0});
  call.rig.Run(5 * WEIR_SECOND);
  ReadAll(*reader, Rig::now());
  double concealed_before = call.playout->GetStats().played.concealed_seconds;

  CHECK_BETWEEN(call.DelayOver(40 * WEIR_SECOND), 20, 70);
  CHECK_EQUAL(ReadAll(*reader, Rig::now()).size(), 40 * PCM_TICKS_PER_SECOND);
  playout_stats stats = call.playout->GetStats().played;
  CHECK_BETWEEN((stats.concealed_seconds - concealed_before) / 40, 0.035, 0.07);
  CHECK_BETWEEN(std::sqrt(stats.meter.energy / stats.meter.seconds), 0.32, 0.36);
}

TEST(playout_keeps_to_a_target_delay) {
  VoiceCall call;
  call.rig.NewReader(call.received, call.playout);
  CHECK_BETWEEN(call.DelayOver(2 * WEIR_SECOND), 0, 40);
  call.playout->SetTargetDelay(200 * WEIR_MS);
  call.rig.Run(20 * WEIR_SECOND);
  CHECK_BETWEEN(call.DelayOver(WEIR_SECOND), 190, 240);
}

TEST(a_late_tick_waits_for_packets_that_were_held_up_with_it) {
  VoiceCall call;
  call.rig.NewReader(call.received, call.playout);
  call.rig.Run(WEIR_SECOND);
  for (int round = 0; round < 10; round++) {
    Rig::Stall(100 * WEIR_MS);
    call.rig.Run(WEIR_SECOND + 3 * WEIR_MS);
  }
  CHECK_EQUAL(call.playout->GetStats().played.concealed, 0);
}

TEST(playout_runs_only_while_it_has_a_reader) {
  VoiceCall call;
  auto samples_over_a_second = [&call] {
    uint64_t before = call.playout->GetStats().played.samples;
    call.rig.Run(WEIR_SECOND);
    return call.playout->GetStats().played.samples - before;
  };
  CHECK_EQUAL(samples_over_a_second(), 0);
  auto first = call.rig.NewReader(call.received, call.playout);
  auto second = call.rig.NewReader(call.received, call.playout);
  CHECK_BETWEEN(samples_over_a_second(), 7600, 8000);
  first->Close();
  CHECK_EQUAL(samples_over_a_second(), 8000);
  second->SetPaused(true, Rig::now());
  CHECK_EQUAL(samples_over_a_second(), 0);
  CHECK_EQUAL(call.playout->GetStats().played.meter.level, 0);
  CHECK(ReadAll(*second, Rig::now()).empty());
  second->SetPaused(false, Rig::now());
  CHECK_BETWEEN(samples_over_a_second(), 7600, 8000);
}

TEST(a_pcm_reader_that_does_not_read_is_told_once_and_loses_the_oldest) {
  VoiceCall call;
  size_t frame_bytes = kTickSamples * sizeof(int16_t);
  auto reader = call.rig.NewReader(call.received, call.playout, {5 * frame_bytes, WEIR_SECOND});
  call.rig.Run(2 * WEIR_SECOND);
  CHECK_EQUAL(call.rig.events->readable, 1);
  CHECK_BETWEEN(reader->Dropped(), 90, 95);
  CHECK_EQUAL(call.playout->GetStats().dropped_by_readers, reader->Dropped());
  CHECK_EQUAL(ReadAll(*reader, Rig::now()).size(), 5);
  call.rig.Run(WEIR_SECOND);
  CHECK_EQUAL(call.rig.events->readable, 2);
}

}  // namespace weir::test

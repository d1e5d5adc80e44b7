#include <cstring>

#include "rig.h"

namespace weir::test {
namespace {

struct Speaker {
  explicit Speaker(size_t buffer_ticks, send_policy overflow = SEND_WAIT)
      : source(rig.NewAudioSource(track, AudioSettings(buffer_ticks, overflow))) {}

  // Each tick holds one value, counting from `first`. Returns how many ticks were taken.
  size_t WriteNumbered(int first, size_t ticks) {
    std::vector<int16_t> samples(ticks * kTickSamples);
    for (size_t i = 0; i < samples.size(); i++) {
      samples[i] = static_cast<int16_t>(first + static_cast<int>(i / kTickSamples));
    }
    return source->Write(BytesOf(samples), Rig::now()) / sizeof(int16_t) / kTickSamples;
  }

  Rig rig;
  std::shared_ptr<SimTrack> track = rig.NewTrack(false);
  std::shared_ptr<AudioSource> source;
};

// The last value of each tick that is not silence.
std::vector<int> NumbersHeard(FrameReader &reader) {
  std::vector<int> numbers;
  for (const FramePtr &frame : ReadAll(reader, Rig::now())) {
    int16_t last = 0;
    std::memcpy(&last, frame->data + frame->size - sizeof last, sizeof last);
    if (last != 0) numbers.push_back(last);
  }
  return numbers;
}

}  // namespace

TEST(a_burst_of_pcm_is_sent_one_frame_every_20_ms) {
  Speaker speaker(100);
  auto reader = speaker.rig.NewReader(speaker.track);
  speaker.WriteNumbered(1, 100);
  speaker.rig.Run(PCM_TICK * 2);
  weir_time last = ReadAll(*reader, Rig::now()).back()->timestamp;
  size_t queued = speaker.source->Status().queued;
  for (size_t tick = 1; tick <= 50; tick++) {
    speaker.rig.Run(PCM_TICK);
    std::vector<FramePtr> frames = ReadAll(*reader, Rig::now());
    CHECK_EQUAL(frames.size(), 1);
    CHECK_EQUAL(frames[0]->timestamp - std::exchange(last, frames[0]->timestamp), PCM_TICK);
    CHECK_EQUAL(speaker.source->Status().queued, queued - tick * kTickSamples);
  }
}

TEST(missed_ticks_are_made_up_for_unless_they_span_over_a_second) {
  Speaker speaker(500);
  speaker.WriteNumbered(1, 500);
  speaker.rig.Run(PCM_TICK * 2);
  auto ticks_played_across = [&](weir_time stall) {
    uint64_t before = speaker.source->Status().played;
    Rig::Stall(stall);
    speaker.rig.Run(PCM_TICK);
    return (speaker.source->Status().played - before) / kTickSamples;
  };
  CHECK_EQUAL(ticks_played_across(25 * PCM_TICK), 26);
  CHECK_BETWEEN(ticks_played_across(75 * PCM_TICK), 1, 2);
}

TEST(an_audio_source_that_nobody_hears_drains_and_then_sleeps) {
  Speaker speaker(10);
  speaker.WriteNumbered(1, 10);
  speaker.rig.Run(WEIR_SECOND);
  CHECK_EQUAL(speaker.source->Status().played, 10 * kTickSamples);
  CHECK(!speaker.source->Status().busy);
  uint64_t runs = speaker.rig.job_runs;
  speaker.rig.Run(10 * WEIR_SECOND);
  CHECK_EQUAL(speaker.rig.job_runs, runs);
}

TEST(a_full_audio_buffer_refuses_drops_or_loops_as_it_was_told) {
  auto play = [](send_policy overflow, size_t expected_taken) {
    Speaker speaker(3, overflow);
    auto reader = speaker.rig.NewReader(speaker.track, speaker.source);
    CHECK_EQUAL(speaker.WriteNumbered(1, 5), expected_taken);
    speaker.rig.Run(7 * PCM_TICK + 1);
    return NumbersHeard(*reader);
  };
  CHECK((play(SEND_WAIT, 3) == std::vector{1, 2, 3}));
  CHECK((play(SEND_DROP_OLDEST, 5) == std::vector{3, 4, 5}));
  CHECK((play(SEND_LOOP, 3) == std::vector{1, 2, 3, 1, 2, 3, 1}));
}

TEST(clearing_cuts_off_the_queue_and_says_how_much_was_played) {
  Speaker speaker(50);
  auto reader = speaker.rig.NewReader(speaker.track, speaker.source);
  speaker.WriteNumbered(1, 50);
  speaker.rig.Run(3 * PCM_TICK + 1);
  send_status before = speaker.source->Clear();
  CHECK_EQUAL(before.played, 3 * kTickSamples);
  CHECK_EQUAL(before.queued, 47 * kTickSamples);
  speaker.WriteNumbered(100, 3);
  speaker.rig.Run(WEIR_SECOND);
  CHECK((NumbersHeard(*reader) == std::vector{1, 2, 3, 100, 101, 102}));
}

TEST(a_held_up_core_gets_at_most_150_audio_frames_and_has_them_before_clear_returns) {
  Speaker speaker(500);
  auto reader = speaker.rig.NewReader(speaker.track);
  speaker.rig.core_is_held_up = true;
  speaker.WriteNumbered(1, 500);
  speaker.rig.Run(5 * WEIR_SECOND);
  CHECK(ReadAll(*reader, Rig::now()).empty());
  speaker.source->Clear();
  CHECK_EQUAL(ReadAll(*reader, Rig::now()).size(), 150);
}

TEST(a_watermark_is_reported_once_when_the_queue_falls_to_it) {
  Speaker speaker(20);
  const auto &watermarks = speaker.rig.events->watermarks;
  speaker.WriteNumbered(1, 20);
  speaker.source->SetWatermark(5 * kTickSamples, Rig::now());
  while (watermarks == 0) speaker.rig.Run(WEIR_MS);
  CHECK_EQUAL(speaker.source->Status().queued, 5 * kTickSamples);
  speaker.source->SetWatermark(0, Rig::now());
  while (watermarks == 1) speaker.rig.Run(WEIR_MS);
  CHECK(!speaker.source->Status().busy);
  speaker.rig.Run(WEIR_SECOND);
  CHECK_EQUAL(watermarks, 2);
}

TEST(audio_is_encoded_in_each_codec_that_a_peer_takes) {
  Speaker speaker(50);
  auto opus = speaker.rig.NewReader(speaker.rig.Send(speaker.track, WEIR_CODEC_OPUS));
  auto pcmu = speaker.rig.NewReader(speaker.rig.Send(speaker.track, WEIR_CODEC_PCMU));
  speaker.source->Write(BytesOf(Tone(50)), Rig::now());
  speaker.rig.Run(WEIR_SECOND);
  for (auto [reader, codec] : {std::pair{opus, WEIR_CODEC_OPUS}, {pcmu, WEIR_CODEC_PCMU}}) {
    std::vector<FramePtr> frames = ReadAll(*reader, Rig::now());
    CHECK_BETWEEN(frames.size(), 47, 50);
    for (const FramePtr &frame : frames) CHECK_EQUAL(frame->codec, codec);
  }
}

}  // namespace weir::test

#include "codec/video_adapter.h"
#include "support/test.h"

#define FRAME (WEIR_SECOND / 30)

typedef struct run {
  video_adapter adapter;
  weir_time now;
  video_plan plan;
  unsigned changes;
} run;

static const video_size HD = {1280, 720};

static run run_of(video_preference preference) {
  return (run){.adapter.constraints = {preference, 1, 60, 0, 1, VIDEO_MAX_PIXELS},
               .now = WEIR_SECOND};
}

// `cost` is the time that a whole HD picture takes to encode.
static void play(run *self, double seconds, double bitrate, weir_time cost) {
  for (int frame = 0; frame < seconds * 30; frame++) {
    self->now += FRAME;
    self->plan = video_adapter_plan(&self->adapter, HD, 30, bitrate, self->now);
    self->changes += self->plan.size_adapted;
    double share = (double)video_pixels(self->plan.size) / (double)video_pixels(HD);
    weir_time busy = (weir_time)((double)cost * share * self->plan.rate.fps / 30);
    video_adapter_add_work(&self->adapter, MIN_OF(busy, FRAME));
  }
}

TEST(an_ample_link_gets_the_whole_picture_at_the_bitrate_that_suits_it) {
  run call = run_of(VIDEO_BALANCED);
  play(&call, 10, 50e6, WEIR_MS);
  CHECK_EQUAL(call.plan.size.width, 1280);
  CHECK_EQUAL(call.plan.rate.bitrate, 2.5e6);
  CHECK(call.plan.limit == VIDEO_UNLIMITED && call.changes == 0);
}

TEST(a_thin_link_is_heeded_from_the_first_picture_and_a_brief_dip_is_not) {
  run thin = run_of(VIDEO_BALANCED);
  play(&thin, 0.01, 250e3, WEIR_MS);
  CHECK_EQUAL(thin.plan.size.width, 640);

  run dipping = run_of(VIDEO_BALANCED);
  for (int i = 0; i < 10; i++) {
    play(&dipping, 1, 2e6, WEIR_MS);
    play(&dipping, 0.3, 250e3, WEIR_MS);
    CHECK_EQUAL(dipping.plan.rate.bitrate, 250e3);
  }
  CHECK_EQUAL(dipping.changes, 0);
}

TEST(a_link_that_wavers_about_a_threshold_changes_the_size_once) {
  run call = run_of(VIDEO_BALANCED);
  for (int i = 0; i < 10; i++) {
    play(&call, 4, 550e3, WEIR_MS);
    play(&call, 4, 450e3, WEIR_MS);
  }
  CHECK(call.changes == 1 && call.plan.limit == VIDEO_LIMITED_BY_BANDWIDTH);
  play(&call, 2.1, 700e3, WEIR_MS);
  CHECK(call.plan.size.width == 1280 && call.plan.limit == VIDEO_UNLIMITED);
}

TEST(a_bitrate_that_is_just_enough_brings_the_size_back_in_the_end) {
  run call = run_of(VIDEO_BALANCED);
  play(&call, 2, 250e3, WEIR_MS);
  play(&call, 13, 550e3, WEIR_MS);
  CHECK(call.plan.size.width == 1280 && call.plan.limit == VIDEO_UNLIMITED);
}

TEST(each_preference_gives_up_only_what_it_may_under_either_pressure) {
  for (int pressure = 0; pressure < 2; pressure++) {
    run calls[3];
    for (int i = 0; i < 3; i++) {
      calls[i] = run_of((video_preference)i);
      play(&calls[i], 30, pressure ? 5e6 : 120e3, pressure ? 5 * FRAME : WEIR_MS);
      CHECK(calls[i].plan.limit == (pressure ? VIDEO_LIMITED_BY_CPU : VIDEO_LIMITED_BY_BANDWIDTH));
    }
    const video_plan *balanced = &calls[VIDEO_BALANCED].plan;
    const video_plan *smooth = &calls[VIDEO_MAINTAIN_FRAMERATE].plan;
    const video_plan *sharp = &calls[VIDEO_MAINTAIN_RESOLUTION].plan;
    CHECK(balanced->size.width < 1280 && balanced->max_fps < 30);
    CHECK(smooth->size.width < 640 && smooth->max_fps >= 30);
    CHECK(sharp->size.width == 1280 && sharp->max_fps < 10);
  }
}

TEST(a_slow_processor_settles_on_one_size_and_a_freed_one_recovers) {
  run call = run_of(VIDEO_MAINTAIN_FRAMERATE);
  play(&call, 120, 5e6, 2 * FRAME);
  CHECK(call.plan.size.width == 640 && call.changes == 2);
  play(&call, 8, 5e6, FRAME / 4);
  CHECK(call.plan.size.width == 1280 && call.plan.limit == VIDEO_UNLIMITED);
}

TEST(steps_up_that_keep_failing_become_rare) {
  run call = run_of(VIDEO_MAINTAIN_FRAMERATE);
  for (int second = 0; second < 300; second++) {
    play(&call, 1, 5e6, call.plan.limit == VIDEO_UNLIMITED ? 2 * FRAME : WEIR_MS);
  }
  CHECK_BETWEEN(call.changes, 10, 22);
}

TEST(every_plan_is_one_that_the_encoder_takes) {
  for (int i = 0; i < 20000; i++) {
    bool h264 = test_chance(0.5);
    video_adapter adapter = {.constraints = {(video_preference)test_random(3),
                                             1 + test_random(4) * 0.7, 1 + test_random(60), 0,
                                             h264 ? 16 : 1, 4096 * 2176}};
    video_size source = {1 + (int)test_random(4096), 1 + (int)test_random(4096)};
    video_plan plan = video_adapter_plan(&adapter, source, 30, test_random(1000000), WEIR_SECOND);
    CHECK_BETWEEN(plan.size.width, adapter.constraints.min_side, MAX_OF(source.width, 16));
    CHECK_BETWEEN(plan.size.height, adapter.constraints.min_side, MAX_OF(source.height, 16));
    CHECK(!h264 || (plan.size.width | plan.size.height) % 2 == 0);
    CHECK_BETWEEN(video_pixels(plan.size), 1, adapter.constraints.max_pixels);
    CHECK_BETWEEN(plan.max_fps, 1, adapter.constraints.max_fps);
  }
}

#include <stdio.h>
#include <stdlib.h>

#include "support/media.h"

static sim_peer *a, *b;
static sim_link *bottleneck;

static void connect_through(double bitrate, weir_time queue, weir_time rtt) {
  a = sim_peer_create(NULL);
  b = sim_peer_create(NULL);
  bottleneck = &b->node->in;
  *bottleneck = (sim_link){.delay = rtt / 2, .bitrate = bitrate, .queue = queue};
  a->node->in.delay = rtt / 2;
  sim_connect(a, b);
}

static sim_source *start_following_source(void) {
  sim_source *source = sim_source_create(a->node, WEIR_CODEC_VP8, 500e3);
  source->follows_target = true;
  return source;
}

// Returns how long the target took to get between the two, if it did, and traces it if asked to.
static weir_time run_watching(weir_time duration, double low, double high) {
  weir_time start = sim_now();
  weir_time reached = WEIR_NEVER;
  while (sim_now() < start + duration) {
    sim_run(100 * WEIR_MS);
    double target = a->estimate.target_bitrate;
    if (target >= low && target <= high) reached = MIN_OF(reached, sim_now() - start);
    if (!getenv("WEIR_TEST_TRACE")) continue;
    printf("trace,%.1f,%.0f,%.0f,%.0f\n", seconds_of(sim_now()), bottleneck->bitrate, target,
           1000 * seconds_of(MAX_OF(bottleneck->busy_until - sim_now(), 0)));
  }
  return reached;
}

static void check_steady_use(double least_share) {
  sim_link_reset_counts(bottleneck);
  run_watching(20 * WEIR_SECOND, 0, 0);
  double share = 8 * (double)bottleneck->bytes / 20 / bottleneck->bitrate;
  weir_time queueing = sim_link_queue_percentile(bottleneck, 0.95);
  if (getenv("WEIR_TEST_TRACE"))
    printf("used %.0f%%, and 95%% of packets queued at most %.0f ms\n", 100 * share,
           1000 * seconds_of(queueing));
  CHECK_BETWEEN(share, least_share, 1.01);
  CHECK_BETWEEN(queueing, 0, 99 * WEIR_MS);
}

static void check_step(double bitrate, weir_time limit, double low, double high) {
  bottleneck->bitrate = bitrate;
  weir_time taken = run_watching(15 * WEIR_SECOND, low, high);
  if (getenv("WEIR_TEST_TRACE")) printf("followed the step in %.1f s\n", seconds_of(taken));
  CHECK_BETWEEN(taken, 0, limit);
}

static void follow_steps(weir_time queue, weir_time rtt) {
  connect_through(3e6, queue, rtt);
  sim_watch(start_following_source(), a, b);
  run_watching(10 * WEIR_SECOND, 0, 0);
  check_steady_use(0.8);
  check_step(0.5e6, 2 * WEIR_SECOND, 0, 0.5e6);
  check_steady_use(0.8);
  check_step(3e6, 15 * WEIR_SECOND, 0.8 * 3e6, 1e9);
  check_steady_use(0.8);
  sim_finish();
}

TEST(follows_a_link_that_steps_down_and_up) {
  follow_steps(300 * WEIR_MS, 50 * WEIR_MS);
}
TEST(follows_the_steps_behind_a_bloated_queue) {
  follow_steps(2 * WEIR_SECOND, 50 * WEIR_MS);
}
TEST(follows_the_steps_behind_a_short_queue) {
  follow_steps(60 * WEIR_MS, 20 * WEIR_MS);
}
TEST(follows_the_steps_across_an_ocean) {
  follow_steps(300 * WEIR_MS, 200 * WEIR_MS);
}

TEST(a_small_fixed_source_makes_it_neither_run_away_nor_collapse) {
  connect_through(3e6, 300 * WEIR_MS, 50 * WEIR_MS);
  sim_viewer *viewer = sim_watch(sim_source_create(a->node, WEIR_CODEC_VP8, 300e3), a, b);
  static const double capacities[] = {3e6, 0.5e6, 3e6, 1e9};
  for (size_t i = 0; i < COUNT_OF(capacities); i++) {
    bottleneck->bitrate = capacities[i];
    run_watching(20 * WEIR_SECOND, 0, 0);
    CHECK(run_watching(40 * WEIR_SECOND, MIN_OF(1.1 * capacities[i], 10e6), 1e12) == WEIR_NEVER);
    CHECK(run_watching(40 * WEIR_SECOND, 0, 330e3) == WEIR_NEVER);
  }
  CHECK_EQUAL(viewer->gaps, 0);
  sim_finish();
}

TEST(random_loss_and_jitter_are_not_taken_for_congestion) {
  connect_through(3e6, 300 * WEIR_MS, 80 * WEIR_MS);
  bottleneck->loss = a->node->in.loss = 0.05;
  bottleneck->jitter = 15 * WEIR_MS;
  sim_watch(start_following_source(), a, b);
  run_watching(20 * WEIR_SECOND, 0, 0);
  check_steady_use(0.65);
  sim_finish();
}

TEST(a_longer_path_is_not_taken_for_a_queue) {
  connect_through(3e6, 300 * WEIR_MS, 50 * WEIR_MS);
  sim_watch(start_following_source(), a, b);
  run_watching(20 * WEIR_SECOND, 0, 0);
  bottleneck->delay += 120 * WEIR_MS;
  run_watching(4 * WEIR_SECOND, 0, 0);
  check_steady_use(0.8);
  sim_finish();
}

TEST(a_peer_without_transport_feedback_gets_our_remb) {
  connect_through(2e6, 300 * WEIR_MS, 50 * WEIR_MS);
  sim_source *source = start_following_source();
  sim_viewer *unread = sim_viewer_create(a, b, source->codec);
  unread->settings.codecs[0].transport_cc = false;
  sim_viewer_start(unread, source->track);
  sim_run(20 * WEIR_SECOND);
  CHECK_BETWEEN(unread->remb, 1.4e6, 2.3e6);
  bottleneck->bitrate = 0.5e6;
  RUN_UNTIL(unread->remb < 0.5e6, 2 * WEIR_SECOND);
  sim_finish();
}

TEST(a_megabyte_keyframe_crosses_a_shallow_queue_without_holding_up_audio) {
  for (int warm = 0; warm < 2; warm++) {
    connect_through(20e6, 10 * WEIR_MS, 40 * WEIR_MS);
    sim_source *camera = sim_source_create(a->node, WEIR_CODEC_H264, 2.5e6);
    sim_viewer *video = sim_watch(camera, a, b);
    sim_viewer *audio = sim_watch(sim_source_create(a->node, WEIR_CODEC_OPUS, 32e3), a, b);
    sim_run(warm * (10 * WEIR_SECOND));
    camera->keyframe_bytes = 1000000;
    camera->keyframe_due = true;
    RUN_UNTIL(video->largest_frame == 1000000, WEIR_SECOND);
    sim_run(2 * WEIR_SECOND);
    CHECK_EQUAL(video->gaps + audio->gaps, 0);
    CHECK_EQUAL(bottleneck->overflows, 0);
    CHECK_BETWEEN(audio->longest_delay, 20 * WEIR_MS, 31 * WEIR_MS);
    sim_finish();
  }
}

TEST(a_fast_fixed_source_is_not_held_to_the_starting_estimate) {
  connect_through(100e6, 50 * WEIR_MS, 20 * WEIR_MS);
  sim_viewer *viewer = sim_watch(sim_source_create(a->node, WEIR_CODEC_H264, 20e6), a, b);
  sim_run(4 * WEIR_SECOND);
  viewer->longest_delay = 0;
  sim_run(3 * WEIR_SECOND);
  CHECK_EQUAL(viewer->gaps, 0);
  CHECK_BETWEEN(viewer->longest_delay, 0, 50 * WEIR_MS);
  sim_finish();
}

TEST(a_viewer_that_cannot_keep_up_skips_and_delays_no_other) {
  connect_through(0.6e6, 300 * WEIR_MS, 50 * WEIR_MS);
  sim_source *camera = sim_source_create(a->node, WEIR_CODEC_VP8, 2e6);
  sim_viewer *slow = sim_watch(camera, a, b);
  sim_peer *out = sim_peer_create(a->node);
  sim_peer *far = sim_peer_create(NULL);
  sim_connect(out, far);
  sim_viewer *fast = sim_watch(camera, out, far);
  sim_run(10 * WEIR_SECOND);
  slow->frames = camera->keyframe_requests = 0;
  slow->longest_delay = fast->longest_delay = 0;
  sim_viewer_read(slow, true);
  sim_run(60 * WEIR_SECOND);
  CHECK(fast->gaps == 0 && fast->longest_delay <= 20 * WEIR_MS);
  CHECK(slow->gaps > 5 && slow->frames > 100);
  CHECK_BETWEEN(slow->longest_delay, 0, 2500 * WEIR_MS);
  CHECK_BETWEEN(camera->keyframe_requests, 5, 30);
  CHECK(camera->target.min < 0.7e6 && camera->target.max > 2e6);
  sim_finish();
}

TEST(our_remb_holds_when_a_stream_without_send_times_changes_its_ssrc) {
  connect_through(0, 0, 50 * WEIR_MS);
  sim_source *source = sim_source_create(a->node, WEIR_CODEC_VP8, 1e6);
  sim_viewer *viewer = sim_viewer_create(a, b, source->codec);
  viewer->settings.codecs[0].transport_cc = false;
  viewer->settings.extensions = (weir_extension_ids){.mid = 1};
  for (uint32_t ssrc = 10; ssrc < 14; ssrc += 2) {
    weir_sender_destroy(viewer->sender);
    viewer->sender = weir_sender_create(a->connection, ssrc, ssrc + 1, viewer);
    sim_viewer_start(viewer, source->track);
    sim_run(30 * WEIR_SECOND);
    CHECK_BETWEEN(viewer->remb, 1e6, 2e6);
  }
  sim_finish();
}

TEST(a_hiccup_does_not_cut_the_target_below_a_source_that_uses_little_of_it) {
  connect_through(10e6, WEIR_SECOND, 80 * WEIR_MS);
  sim_watch(sim_source_create(a->node, WEIR_CODEC_VP8, 800e3), a, b);
  sim_run(10 * WEIR_SECOND);
  bottleneck->delay += 120 * WEIR_MS;
  CHECK(run_watching(600 * WEIR_MS, 0, 1e6) != WEIR_NEVER);
  bottleneck->delay -= 120 * WEIR_MS;
  sim_run(600 * WEIR_MS);
  CHECK(run_watching(5 * WEIR_SECOND, 0, 1.5e6) == WEIR_NEVER);
  sim_finish();
}

// Video with a link to itself, which loses, reorders or stalls, or which it does not fill.
#include "bed/bed.h"
#include "bed/figures.h"

static void measure_share(double least) {
  bed_wait(15);
  bed_measure(25);
  expect_at_least("video's share", bed_share(bed_total_video()), least);
}

static void clean_link(void) {
  bed_start_video(bed_connect());
  measure_share(0.85);
  expect_at_most("queue, ms", bed.queue_ms, 80);
  expect_at_most("frame delay, ms", bed.calls[0].frame_delay_ms, 120);
  expect_at_most("loss", bed.loss, 0.02);
}

TEST(video_fills_a_clean_link) {
  bed_run_on_grid(clean_link);
}

static void lossy_link(void) {
  bed_call *call = bed_start_video(bed_connect());
  bed.bottleneck->loss = call->from->node->in.loss = 0.08;
  measure_share(0.8);
  expect_at_most("queue, ms", bed.queue_ms, 120);
}

TEST(random_loss_is_not_congestion) {
  bed_run_on_grid(lossy_link);
}

static void reordering_link(void) {
  bed_start_video(bed_connect());
  bed.bottleneck->jitter = 100 * WEIR_MS;
  measure_share(0.6);
  expect_at_most("queue, ms", bed.queue_ms, 150);
}

TEST(reordering_jitter_is_not_congestion) {
  bed_run_on_grid(reordering_link);
}

// It stops for 50 to 150 ms about once a second, and then catches up.
static sim_link wifi(void) {
  return (sim_link){
      .bitrate = 50e6, .queue = WEIR_SECOND, .stall = 100 * WEIR_MS, .stall_interval = WEIR_SECOND};
}

static void wifi_before_the_bottleneck(void) {
  static sim_link first_hop;
  first_hop = wifi();
  bed_start_video(bed_connect())->from->node->uplink = &first_hop;
  measure_share(0.6);
}

TEST(stalls_at_the_sender_are_not_congestion) {
  bed_run_on_grid(wifi_before_the_bottleneck);
}

static void wifi_after_the_bottleneck(void) {
  static sim_link first_hop;
  first_hop = *bed.bottleneck;
  bed.far->in = wifi();
  bed_start_video(bed_connect())->from->node->uplink = bed.bottleneck = &first_hop;
  measure_share(0.6);
}

TEST(stalls_at_the_receiver_are_not_congestion) {
  bed_run_on_grid(wifi_after_the_bottleneck);
}

static void slotted_link(void) {
  bed.bottleneck->slot = 8 * WEIR_MS;
  bed_start_video(bed_connect());
  measure_share(0.65);
  expect_at_most("queue, ms", bed.queue_ms, 99);
}

TEST(a_link_that_delivers_in_bursts_keeps_a_short_queue) {
  bed_run_on_grid(slotted_link);
}

static void jittery_link(void) {
  bed.bottleneck->ordered_jitter = 60 * WEIR_MS;
  bed_start_video(bed_connect());
  measure_share(0.45);
  expect_at_most("queue, ms", bed.queue_ms, 99);
}

TEST(jitter_that_keeps_the_order_is_not_congestion) {
  bed_run_on_grid(jittery_link);
}

static void policed_link(void) {
  bed_start_video(bed_connect());
  bed.bottleneck->polices = true;
  measure_share(0.7);
  expect_at_most("loss", bed.loss, 0.18);
}

TEST(a_policer_is_found_by_its_losses) {
  bed_run_on_grid(policed_link);
}

static void collapsing_link(void) {
  bed_call *call = bed_start_video(bed_connect());
  bed_wait(12);
  bed.bottleneck->bitrate = fmax(bed.path.bitrate / (4 + test_random(17)), 200e3);
  bed_wait(2);
  expect_at_most("estimate after 2 s", bed_share(call->from->estimate.target_bitrate), 1.2);
  bed_wait(2);
  bed_measure(20);
  expect_at_least("video's share", bed_share(bed_total_video()), 0.6);
  expect_at_most("loss", bed.loss, 0.1);
  bed.bottleneck->bitrate = bed.path.bitrate;
  bed_wait(20);
  bed_measure(5);
  expect_at_least("share once it is back", bed_share(bed_total_video()), 0.8);
}

TEST(video_follows_a_link_that_collapses) {
  bed_run_on_grid(collapsing_link);
}

static void small_source(void) {
  bed_call *call =
      bed_start_camera(bed_connect(), bed.path.bitrate * (0.1 + test_random(60) / 100.0));
  unsigned too_high = 0;
  for (int i = 0; i < 1000; i++) {
    bed_wait(0.1);
    too_high += bed_share(call->from->estimate.target_bitrate) > 1.2;
  }
  expect_at_most("share of time above 1.2 times the link", too_high / 1000.0, 0.0199);
  expect_at_least("frames delivered", (double)call->video->frames / call->source->frames_written,
                  0.99);
  bed.bottleneck->bitrate *= 2;
  bed_wait(30);
  double estimate = call->from->estimate.target_bitrate;
  expect_at_most("estimate over the link that has doubled", bed_share(estimate), 1.2);
  // Probes look no higher than 5 Mbit/s.
  expect_at_least("the same, up to 5 Mbit/s", estimate / fmin(bed.bottleneck->bitrate, 5e6), 0.7);
}

TEST(the_estimate_stays_true_under_a_small_source) {
  bed_run_on_grid(small_source);
}

TEST(the_estimate_stays_true_on_a_narrow_link) {
  static const bed_path paths[] = {
      {0.4e6, 20, 50, false}, {0.4e6, 50, 200, false}, {0.4e6, 200, 500, false}};
  bed_run_on(small_source, paths, COUNT_OF(paths));
}

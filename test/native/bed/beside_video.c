// Video beside more of its kind, each on a connection of its own.
#include "bed/bed.h"
#include "bed/figures.h"

static void second_video_after(double seconds) {
  bed_call *later = bed_connect();
  bed_start_video(bed_connect());
  bed_wait(seconds);
  bed_start_video(later);
  bed_wait(25);
  bed_measure(5);
  expect_at_most("ratio after 30 s", bed_spread(), 1.5);
  bed_measure(20);
  expect_at_most("ratio from then on", bed_spread(), 1.5);
  expect_at_most("frame delay, ms", later->frame_delay_ms, 150);
  expect_at_least("both shares", bed_share(bed_total_video()), 0.8);
  expect_at_most("queue, ms", bed.queue_ms, 99);
}

static void second_video_later(void) {
  second_video_after(8 + test_random(12));
}

TEST(a_later_video_gets_half) {
  bed_run_on_grid(second_video_later);
}

static void second_video_at_once(void) {
  second_video_after(test_random(1000) / 1000.0);
}

TEST(two_videos_that_start_together_get_half_each) {
  bed_run_on_grid(second_video_at_once);
}

static void second_video_by_a_wrong_clock(void) {
  bed_connect()->from->node->core->wall_offset += test_random(8 * WEIR_SECOND);
  bed_start_video(bed_connect());
  bed_wait(10);
  bed_start_video(&bed.calls[0]);
  bed_wait(30);
  bed_measure(30);
  expect_at_most("ratio", bed_spread(), 2);
  expect_at_most("queue, ms", bed.queue_ms, 120);
}

TEST(videos_share_though_their_hosts_disagree_on_the_time) {
  bed_run_on_grid(second_video_by_a_wrong_clock);
}

static void five_videos(void) {
  for (int i = 0; i < 5; i++) bed_connect();
  for (int i = 0; i < 5; i++) {
    bed_wait(5);
    bed_start_video(&bed.calls[i]);
  }
  bed_wait(45);
  bed_measure(30);
  expect_at_least("Jain's index", bed_fairness(), 0.9);
  expect_at_least("all shares", bed_share(bed_total_video()), 0.7);
  expect_at_most("queue, ms", bed.queue_ms, 150);
  expect_at_most("loss", bed.loss, 0.05);
}

TEST(five_videos_share_evenly) {
  bed_run_on_grid(five_videos);
}

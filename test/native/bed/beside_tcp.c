// Video beside transfers that fill the queue until it drops their packets.
#include "bed/bed.h"
#include "bed/figures.h"

static void measure_end_of_tcp(void) {
  bed_stop_tcp();
  bed_wait(10);
  bed_measure(10);
  expect_at_most("queue afterwards, ms", bed.queue_ms, 99);
  expect_at_least("share afterwards", bed_share(bed_total_video()), 0.7);
}

static void measure_beside_tcp(void) {
  bed_wait(10);
  bed_measure(50);
  expect_between("video's share", bed_share(bed_total_video()), 0.25, 0.7);
  measure_end_of_tcp();
}

static void video_then_cubic(void) {
  bed_start_video(bed_connect());
  bed_wait(10);
  bed_start_tcp(SIM_CUBIC);
  measure_beside_tcp();
}

TEST(video_keeps_its_share_when_cubic_starts) {
  bed_run_on_grid(video_then_cubic);
}

static void cubic_then_video(void) {
  bed_call *call = bed_connect();
  bed_start_tcp(SIM_CUBIC);
  bed_wait(10);
  bed_start_video(call);
  measure_beside_tcp();
}

TEST(video_gets_its_share_from_cubic) {
  bed_run_on_grid(cubic_then_video);
}

static const bed_path some_paths[] = {
    {1e6, 50, 500, false}, {3e6, 20, 50, false}, {3e6, 50, 200, false}, {10e6, 200, 200, false}};

static void video_then_reno(void) {
  bed_start_video(bed_connect());
  bed_wait(10);
  bed_start_tcp(SIM_RENO);
  measure_beside_tcp();
}

TEST(video_shares_with_reno) {
  bed_run_on(video_then_reno, some_paths, COUNT_OF(some_paths));
}

static void three_videos_then_cubic(void) {
  for (int i = 0; i < 3; i++) bed_start_video(bed_connect());
  bed_wait(10);
  bed_start_tcp(SIM_CUBIC);
  bed_wait(10);
  bed_measure(40);
  expect_at_least("video's share", bed_share(bed_total_video()), 0.3);
  expect_at_least("TCP's share", bed_share(bed.tcp_bitrate), 0.1);
  measure_end_of_tcp();
}

TEST(several_videos_do_not_keep_up_the_queue_that_cubic_has_left) {
  bed_run_on(three_videos_then_cubic, some_paths, COUNT_OF(some_paths));
}

static void video_then_many_cubics(void) {
  bed_start_video(bed_connect());
  bed_wait(10);
  for (int i = 0; i < 8; i++) bed_start_tcp(SIM_CUBIC);
  bed_wait(20);
  bed_measure(40);
  expect_at_most("video over one TCP flow", bed_total_video() / (bed.tcp_bitrate / 8), 6);
}

TEST(video_gives_way_to_many_tcp_flows) {
  bed_run_on(video_then_many_cubics, some_paths, COUNT_OF(some_paths));
}

static void camera_then_cubic(void) {
  bed_call *call = bed_start_camera(bed_connect(), bed.path.bitrate / 4);
  bed_wait(10);
  bed_start_tcp(SIM_CUBIC);
  bed_wait(10);
  bed_measure(40);
  expect_at_least("frames delivered", call->frames_delivered, 0.95);
}

TEST(a_camera_delivers_its_frames_beside_cubic) {
  bed_run_on(camera_then_cubic, some_paths, COUNT_OF(some_paths));
}

static void alone_then_beside_cubic(void) {
  bed_start_video(bed_connect());
  bed_wait(10);
  bed_measure(20);
  expect_at_least("share alone", bed_share(bed_total_video()), 0.8);
  expect_at_most("loss alone", bed.loss, 0.04);
  bed_start_tcp(SIM_CUBIC);
  bed_wait(10);
  bed_measure(40);
  expect_between("video's share", bed_share(bed_total_video()), 0.15, 0.8);
}

TEST(video_works_behind_codel) {
  static const bed_path paths[] = {
      {1e6, 50, 500, true}, {3e6, 20, 500, true}, {3e6, 50, 500, true}, {10e6, 100, 500, true}};
  bed_run_on(alone_then_beside_cubic, paths, COUNT_OF(paths));
}

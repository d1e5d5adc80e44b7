// Video beside data channels.
#include "bed/bed.h"
#include "bed/figures.h"

static void measure_with_bulk(const bed_call *call) {
  bed_wait(10);
  bed_measure(20);
  expect_at_least("video's share", bed_share(call->video_bitrate), 0.4);
  expect_at_most("frame delay, ms", call->frame_delay_ms, 120);
  expect_at_least("the channel's share", bed_share(call->bulk_bitrate), 0.3);
  expect_at_least("both shares", bed_share(call->video_bitrate + call->bulk_bitrate), 0.85);
  expect_at_most("queue, ms", bed.queue_ms, 99);
}

static void video_then_bulk(void) {
  bed_call *call = bed_start_video(bed_connect());
  bed_wait(5);
  bed_start_bulk(call, WEIR_PRIORITY_LOW);
  measure_with_bulk(call);
}

TEST(video_keeps_its_share_when_its_own_channel_starts) {
  bed_run_on_grid(video_then_bulk);
}

static void bulk_then_video(void) {
  bed_call *call = bed_connect();
  bed_start_bulk(call, WEIR_PRIORITY_LOW);
  bed_wait(5);
  measure_with_bulk(bed_start_video(call));
}

TEST(video_gets_its_share_from_its_own_channel) {
  bed_run_on_grid(bulk_then_video);
}

static void camera_and_bulk(void) {
  bed_call *call = bed_start_camera(bed_connect(), bed.path.bitrate / 3);
  bed_wait(5);
  bed_start_bulk(call, WEIR_PRIORITY_LOW);
  bed_measure(40);
  expect_at_least("frames delivered", call->frames_delivered, 0.99);
  expect_at_most("frame delay, ms", call->frame_delay_ms, 150);
  expect_at_least("both shares", bed_share(call->video_bitrate + call->bulk_bitrate), 0.85);
  expect_at_most("queue, ms", bed.queue_ms, 99);
}

TEST(a_camera_delivers_its_frames_beside_its_own_channel) {
  bed_run_on_grid(camera_and_bulk);
}

static void video_and_foreign_bulk(void) {
  bed_call *call = bed_start_video(bed_connect());
  bed_call *transfer = bed_connect();
  bed_wait(5);
  bed_start_bulk(transfer, WEIR_PRIORITY_LOW);
  bed_wait(10);
  bed_measure(30);
  // The channel's BBR is less sparing than CUBIC of a queue that is short for its path.
  bool is_short = bed.path.queue_ms == 50 || bed.path.rtt_ms == 200;
  expect_at_least(is_short ? "video's share of a short queue" : "video's share",
                  bed_share(call->video_bitrate), is_short ? 0.06 : 0.2);
  expect_at_least("the channel's share", bed_share(transfer->bulk_bitrate), 0.2);
}

TEST(video_shares_with_the_channel_of_another_connection) {
  bed_run_on_grid(video_and_foreign_bulk);
}

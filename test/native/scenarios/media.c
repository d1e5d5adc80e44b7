#include "support/media.h"
#include "port/port.h"
#include "rtp/sender.h"

static sim_peer *a, *b;

static void connect_peers(void) {
  a = sim_peer_create(NULL);
  b = sim_peer_create(NULL);
  sim_connect(a, b);
}

static bool is_rtp(const sim_packet *packet) {
  return is_srtp(packet->data[0]) && !is_rtcp(packet->data);
}

static uint32_t sequence_wraps, timestamp_wraps;

// SRTP leaves the header in the clear.
static bool count_wraps(sim_packet *packet) {
  static rtp_packet last;
  rtp_packet header;
  if (!is_rtp(packet) ||
      !rtp_parse(&header, bytes_of(packet->data, packet->size), &(weir_extension_ids){0}))
    return true;
  if (header.payload_type % 2) return true;  // RTX
  sequence_wraps += header.sequence < last.sequence;
  timestamp_wraps += header.timestamp < last.timestamp;
  last = header;
  return true;
}

TEST(sequence_numbers_and_timestamps_wrap_without_losing_a_frame) {
  connect_peers();
  sim_source *source = sim_source_create(a->node, WEIR_CODEC_H264, 20e3);
  source->interval = WEIR_SECOND / 2;
  sim_viewer *viewer = sim_viewer_create(a, b, source->codec);
  viewer->settings.codecs[0].transport_cc = false;  // its probes would only slow the test
  sim_viewer_start(viewer, source->track);
  sim_viewer_read(viewer, true);
  sim_run(WEIR_SECOND);
  b->node->in =
      (sim_link){.delay = 10 * WEIR_MS, .jitter = 5 * WEIR_MS, .loss = 0.01, .filter = count_wraps};
  sim_run(48000 * WEIR_SECOND);  // 2^32 ticks at 90 kHz are 47,722 s
  b->node->in.loss = 0;
  sim_run(WEIR_SECOND + WEIR_SECOND / 4);
  CHECK(sequence_wraps >= 2 && timestamp_wraps >= 1);
  CHECK_EQUAL(viewer->frames, source->frames_written);
  CHECK_BETWEEN(viewer->timestamp_error, 0, 20 * WEIR_MS);
  sim_finish();
}

TEST(reordered_packets_make_whole_frames_without_repair) {
  static const weir_codec codecs[] = {WEIR_CODEC_VP8, WEIR_CODEC_H264, WEIR_CODEC_OPUS};
  for (size_t i = 0; i < COUNT_OF(codecs); i++) {
    connect_peers();
    sim_source *source =
        sim_source_create(a->node, codecs[i], codecs[i] == WEIR_CODEC_OPUS ? 64e3 : 600e3);
    sim_viewer *viewer = sim_viewer_create(a, b, source->codec);
    viewer->settings.codecs[0].nack = false;
    sim_viewer_start(viewer, source->track);
    sim_viewer_read(viewer, true);
    sim_run(WEIR_SECOND);
    b->node->in.jitter = 40 * WEIR_MS;
    sim_run(20 * WEIR_SECOND);
    sim_source_stop(source);
    sim_run(WEIR_SECOND);
    CHECK_EQUAL(viewer->frames, source->frames_written);
    sim_finish();
  }
}

TEST(five_percent_loss_is_repaired_with_rtx_and_without) {
  for (int rtx = 0; rtx < 2; rtx++) {
    connect_peers();
    a->node->in.delay = b->node->in.delay = 40 * WEIR_MS;
    sim_source *source = sim_source_create(a->node, WEIR_CODEC_VP8, 2e6);
    sim_viewer *viewer = sim_viewer_create(a, b, source->codec);
    viewer->settings.codecs[0].rtx = rtx;
    sim_viewer_start(viewer, source->track);
    sim_viewer_read(viewer, true);
    sim_run(WEIR_SECOND);
    a->node->in.loss = b->node->in.loss = 0.05;
    sim_run(60 * WEIR_SECOND);
    CHECK_BETWEEN(viewer->frames, source->frames_written - 15, source->frames_written);
    CHECK_EQUAL(viewer->gaps, 0);
    sim_peer_read_stats(a);
    CHECK_BETWEEN((double)a->sent.retransmitted_bytes_sent / (double)a->sent.bytes_sent, 0.04,
                  0.07);
    sim_finish();
  }
}

TEST(reports_carry_the_loss_jitter_and_round_trip_of_the_link) {
  connect_peers();
  sim_watch(sim_source_create(a->node, WEIR_CODEC_OPUS, 32e3), a, b);
  b->node->in = (sim_link){.delay = 30 * WEIR_MS, .jitter = 15 * WEIR_MS, .loss = 0.1};
  sim_run(100 * WEIR_SECOND);
  sim_peer_read_stats(a);
  sim_peer_read_stats(b);
  CHECK_BETWEEN(b->received.packets_lost, 430, 570);
  CHECK_BETWEEN(b->received.packets_received + (uint64_t)b->received.packets_lost, 4990, 5000);
  CHECK_BETWEEN(a->sent.remote.packets_lost, b->received.packets_lost - 15,
                b->received.packets_lost);
  // The mean distance between two uniform delays is a third of their range.
  CHECK_BETWEEN(b->received.jitter_seconds, 0.003, 0.007);
  CHECK_BETWEEN(a->sent.remote.jitter_seconds, 0.003, 0.007);
  CHECK_BETWEEN(a->sent.remote.rtt, 40 * WEIR_MS - 50, 55 * WEIR_MS + 50);
  CHECK_EQUAL(b->received.bytes_received, b->received.packets_received * 80);
  sim_finish();
}

TEST(an_unread_track_holds_nothing_and_is_still_counted) {
  connect_peers();
  sim_source *source = sim_source_create(a->node, WEIR_CODEC_VP8, 2.5e6);
  sim_viewer *viewer = sim_watch(source, a, b);
  b->node->in.loss = 0.02;
  for (int round = 0; round < 20; round++) {
    uint32_t frames = viewer->frames;
    sim_viewer_read(viewer, true);
    RUN_UNTIL(viewer->frames > frames + 5, 2 * WEIR_SECOND);
    sim_viewer_read(viewer, false);
    sim_run(test_random(WEIR_SECOND));
  }
  sim_peer_read_stats(b);
  weir_receiver_stats before = b->received;
  sim_run(10 * WEIR_SECOND);
  sim_peer_read_stats(b);
  CHECK_BETWEEN(b->received.frames_drained - before.frames_drained, 285, 301);
  CHECK_EQUAL(b->received.nack_count, before.nack_count);
  CHECK(a->estimate.target_bitrate > 2.5e6);
  // What frames there are now belong to the sender, which lets them go once it pauses.
  sim_source_stop(source);
  sim_run(3 * WEIR_SECOND);
  CHECK_EQUAL(weir_usage_get().frames, 0);
  sim_finish();
}

TEST(video_recovers_after_outages_short_and_long) {
  connect_peers();
  sim_source *source = sim_source_create(a->node, WEIR_CODEC_H264, 1e6);
  source->follows_target = true;
  sim_viewer *viewer = sim_watch(source, a, b);
  static const weir_time outages[] = {200 * WEIR_MS, 3 * WEIR_SECOND, 20 * WEIR_SECOND};
  for (size_t i = 0; i < COUNT_OF(outages); i++) {
    a->node->in.bitrate = b->node->in.bitrate = 4e6;
    a->node->in.queue = b->node->in.queue = 300 * WEIR_MS;
    sim_run(20 * WEIR_SECOND);
    CHECK(source->bitrate > 2.5e6);
    a->node->in.down = b->node->in.down = true;
    sim_run(outages[i]);
    a->node->in.down = b->node->in.down = false;
    uint32_t written = source->frames_written;
    RUN_UNTIL(viewer->last_number > written, 3 * WEIR_SECOND);
  }
  sim_finish();
}

TEST(a_peer_without_pli_is_asked_by_fir) {
  connect_peers();
  sim_source *source = sim_source_create(a->node, WEIR_CODEC_VP8, 300e3);
  sim_viewer *viewer = sim_viewer_create(a, b, source->codec);
  viewer->settings.codecs[0].pli = viewer->settings.reduced_size_rtcp = false;
  sim_viewer_start(viewer, source->track);
  sim_run(2 * WEIR_SECOND);
  sim_viewer_read(viewer, true);
  RUN_UNTIL(viewer->frames > 0, 100 * WEIR_MS);
  sim_run(2 * WEIR_SECOND);
  sim_peer_read_stats(a);
  CHECK(a->sent.fir_count == 1 && a->sent.pli_count == 0 && viewer->picture_losses == 1);
  sim_finish();
}

static bool replay_and_forge(sim_packet *packet) {
  if (!is_rtp(packet)) return true;
  sim_inject(packet, 50 * WEIR_MS);
  sim_packet forged = *packet;
  forged.data[packet->size - 1 - test_random(40)] ^= 1;
  sim_inject(&forged, 0);
  return true;
}

TEST(forged_and_replayed_packets_are_dropped_and_counted) {
  connect_peers();
  sim_source *source = sim_source_create(a->node, WEIR_CODEC_OPUS, 32e3);
  sim_viewer *viewer = sim_watch(source, a, b);
  sim_run(10 * WEIR_MS + WEIR_SECOND);
  b->node->in.filter = replay_and_forge;
  sim_run(2 * WEIR_SECOND);
  sim_source_stop(source);
  sim_run(WEIR_SECOND);
  sim_peer_read_stats(b);
  CHECK(viewer->frames == 150 && b->received.packets_received == 150);
  CHECK(b->stats.srtp_replayed == 100 && b->received.packets_duplicated == 100);
  CHECK(b->stats.srtp_failed_authentication == 100 && b->received.packets_failed_decryption == 100);
  sim_finish();
}

TEST(streams_find_their_receivers_by_mid_ssrc_or_payload_type) {
  for (int way = 0; way < 3; way++) {
    connect_peers();
    sim_viewer *viewers[2];
    for (int i = 0; i < 2; i++) {
      weir_codec codec = way == 2 && i ? WEIR_CODEC_H264 : WEIR_CODEC_VP8;
      viewers[i] = sim_viewer_create(a, b, codec);
      if (way != 0) viewers[i]->settings.extensions.mid = 0;
      if (way != 1) viewers[i]->settings.stream_count = 0;
      sim_viewer_start(viewers[i], sim_source_create(a->node, codec, 240e3 * (i + 1))->track);
      sim_viewer_read(viewers[i], true);
    }
    sim_run(2 * WEIR_SECOND);
    CHECK(viewers[0]->frames > 55 && viewers[1]->frames > 55);
    CHECK(viewers[0]->largest_frame <= 1000 && viewers[1]->largest_frame > 1000);
    sim_finish();
  }
}

TEST(sender_reports_align_tracks_that_start_out_of_step) {
  connect_peers();
  sim_source *camera = sim_source_create(a->node, WEIR_CODEC_VP8, 300e3);
  camera->capture_lag = 400 * WEIR_MS;
  sim_viewer *video = sim_watch(camera, a, b);
  sim_viewer *audio = sim_watch(sim_source_create(a->node, WEIR_CODEC_OPUS, 32e3), a, b);
  sim_run(100 * WEIR_MS);
  CHECK(video->timestamp_error - audio->timestamp_error > 390 * WEIR_MS);
  sim_run(4 * WEIR_SECOND);
  CHECK_BETWEEN(video->timestamp_error - audio->timestamp_error, -5 * WEIR_MS, 5 * WEIR_MS);
  sim_finish();
}

TEST(a_jump_in_timestamps_leaves_the_timeline_whole) {
  connect_peers();
  sim_source *source = sim_source_create(a->node, WEIR_CODEC_VP8, 300e3);
  sim_viewer *viewer = sim_watch(source, a, b);
  static const weir_time lags[] = {0, 900 * WEIR_SECOND, -5000 * WEIR_SECOND};
  for (size_t i = 0; i < COUNT_OF(lags); i++) {
    source->capture_lag = lags[i];
    // One ingest would not let its time run backwards.
    weir_ingest_destroy(source->ingest);
    source->ingest = weir_ingest_create(source->codec);
    sim_run(5 * WEIR_SECOND);
    CHECK_BETWEEN(sim_now() - viewer->last_timestamp, 0, 50 * WEIR_MS);
  }
  CHECK_EQUAL(viewer->gaps, 0);
  sim_finish();
}

TEST(a_forwarded_track_merges_its_viewers_keyframe_requests) {
  connect_peers();
  sim_source *source = sim_source_create(a->node, WEIR_CODEC_H264, 500e3);
  sim_viewer *relay = sim_viewer_create(a, b, source->codec);
  sim_viewer_start(relay, source->track);
  sim_viewer *viewers[4];
  for (size_t i = 0; i < COUNT_OF(viewers); i++) {
    sim_peer *out = sim_peer_create(b->node);
    sim_peer *far = sim_peer_create(NULL);
    sim_connect(out, far);
    viewers[i] = sim_viewer_create(out, far, source->codec);
    sim_viewer_start(viewers[i], relay->track);
    sim_viewer_read(viewers[i], true);
    RUN_UNTIL(viewers[i]->frames > 0, 1100 * WEIR_MS);
  }
  relay->picture_losses = 0;
  for (int step = 0; step < 100; step++) {
    for (size_t i = 0; i < COUNT_OF(viewers); i++) weir_track_request_keyframe(viewers[i]->track);
    sim_run(100 * WEIR_MS);
  }
  CHECK_BETWEEN(relay->picture_losses, 10, 21);
  for (size_t i = 0; i < COUNT_OF(viewers); i++)
    CHECK(viewers[i]->frames > 299 && viewers[i]->gaps == 0);
  sim_finish();
}

TEST(a_codec_that_was_not_agreed_is_warned_of_and_not_sent) {
  connect_peers();
  sim_viewer *viewer = sim_viewer_create(a, b, WEIR_CODEC_VP8);
  sim_viewer_start(viewer, sim_source_create(a->node, WEIR_CODEC_H264, 300e3)->track);
  sim_run(WEIR_SECOND);
  CHECK(a->warning && strcmp(a->warning, "codec-mismatch") == 0 && !viewer->receiving);
  sim_finish();
}

TEST(a_frame_that_a_pause_cuts_short_is_not_taken_for_whole) {
  connect_peers();
  sim_source *source = sim_source_create(a->node, WEIR_CODEC_VP8, 1e6);
  source->keyframe_bytes = 100000;
  sim_viewer *viewer = sim_watch(source, a, b);
  sim_run(3 * WEIR_SECOND);
  source->keyframe_due = true;
  RUN_UNTIL(viewer->sender->outbox.waiting_bytes > 30000, WEIR_SECOND);
  weir_rtp_settings paused = viewer->settings;
  paused.active = false;
  weir_sender_configure(viewer->sender, a->transport, &paused);
  sim_run(WEIR_SECOND);
  weir_sender_configure(viewer->sender, a->transport, &viewer->settings);
  RUN_UNTIL(viewer->gaps == 1, 2 * WEIR_SECOND);
  sim_finish();
}

// How the audio, video and data channels of one transport share its path. bed/ has many more paths.
#include "support/channel.h"
#include "support/media.h"

static sim_peer *a, *b;
static sim_link *bottleneck;
static sim_channel *bulk, *bulk_reader;

static void connect_through(double bitrate) {
  a = sim_peer_create(NULL);
  b = sim_peer_create(NULL);
  bottleneck = &b->node->in;
  *bottleneck = (sim_link){.delay = 25 * WEIR_MS, .bitrate = bitrate, .queue = 200 * WEIR_MS};
  a->node->in.delay = 25 * WEIR_MS;
  sim_connect(a, b);
  sim_start_sctp(a, b);
  bulk = bulk_reader = NULL;
}

static sim_source *following_source(void) {
  sim_source *source = sim_source_create(a->node, WEIR_CODEC_VP8, 300e3);
  source->follows_target = true;
  return source;
}

static sim_viewer *watch_with(weir_priority priority, sim_source *source) {
  sim_viewer *viewer = sim_viewer_create(a, b, source->codec);
  viewer->settings.priority = priority;
  sim_viewer_start(viewer, source->track);
  sim_viewer_read(viewer, true);
  return viewer;
}

static void open_bulk(weir_priority priority) {
  weir_channel_settings settings = {.ordered = true, .negotiated = true, .priority = priority};
  bulk = sim_channel_open(a, settings);
  bulk_reader = sim_channel_open(b, settings);
}

// Keeps the bulk channel busy, and returns the bitrate that it delivered.
static double run(int seconds) {
  size_t before = bulk ? bulk_reader->received_bytes : 0;
  for (int step = 0; step < 100 * seconds; step++) {
    while (bulk && bulk->buffered_bytes < 500000) sim_channel_send(bulk, 16384);
    if (bulk) sim_channel_return_credit(bulk_reader);
    sim_run(10 * WEIR_MS);
  }
  return bulk ? 8 * (double)(bulk_reader->received_bytes - before) / seconds : 0;
}

TEST(video_and_data_share_by_priority) {
  static const struct {
    weir_priority video, data;
    double ratio;
  } cases[] = {{WEIR_PRIORITY_LOW, WEIR_PRIORITY_LOW, 1},
               {WEIR_PRIORITY_HIGH, WEIR_PRIORITY_LOW, 4},
               {WEIR_PRIORITY_LOW, WEIR_PRIORITY_VERY_LOW, 2},
               {WEIR_PRIORITY_LOW, WEIR_PRIORITY_HIGH, 0.25}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    connect_through(3e6);
    sim_viewer *video = watch_with(cases[i].video, following_source());
    open_bulk(cases[i].data);
    run(10);
    video->bytes = 0;
    double data = run(10);
    double media = 8 * (double)video->bytes / 10;
    CHECK_BETWEEN(media / data / cases[i].ratio, 0.9, 1.1);
    // The estimate is what the media may send.
    CHECK_BETWEEN(a->estimate.target_bitrate / media, 0.9, 1.25);
    sim_finish();
  }
}

// RFC 8867 §6.1
TEST(videos_share_by_priority_whether_or_not_they_follow_the_target) {
  for (int follows = 0; follows < 2; follows++) {
    connect_through(3e6);
    sim_source *favoured =
        follows ? following_source() : sim_source_create(a->node, WEIR_CODEC_VP8, 1.2e6);
    sim_viewer *first = watch_with(WEIR_PRIORITY_MEDIUM, favoured);
    sim_viewer *others[2];
    for (size_t i = 0; i < COUNT_OF(others); i++) {
      sim_source *source = sim_source_create(a->node, WEIR_CODEC_VP8, 2e6);
      source->follows_target = follows;
      others[i] = watch_with(WEIR_PRIORITY_LOW, source);
    }
    run(10);
    first->bytes = first->gaps = 0;
    others[0]->bytes = others[1]->bytes = 0;
    run(20);
    CHECK_EQUAL(first->gaps, 0);
    CHECK_BETWEEN((double)first->bytes / (double)(others[0]->bytes + others[1]->bytes), 0.7, 1.1);
    sim_finish();
  }
}

TEST(a_camera_with_priority_keeps_most_of_a_link_from_a_bulk_channel) {
  connect_through(3e6);
  sim_viewer *video =
      watch_with(WEIR_PRIORITY_HIGH, sim_source_create(a->node, WEIR_CODEC_H264, 2e6));
  open_bulk(WEIR_PRIORITY_LOW);
  CHECK_BETWEEN(run(30), 0.5e6, 0.9e6);
  CHECK_EQUAL(video->gaps, 0);
  sim_finish();
}

TEST(audio_and_small_messages_pass_video_and_bulk_data) {
  connect_through(1e6);
  watch_with(WEIR_PRIORITY_HIGH, following_source());
  sim_viewer *audio =
      watch_with(WEIR_PRIORITY_VERY_LOW, sim_source_create(a->node, WEIR_CODEC_OPUS, 32e3));
  weir_channel_settings settings = {.stream = 1, .ordered = true, .negotiated = true};
  sim_channel *chat = sim_channel_open(a, settings);
  const sim_channel *chat_reader = sim_channel_open(b, settings);
  run(5);
  for (int with_bulk = 0; with_bulk < 2; with_bulk++) {
    if (with_bulk) open_bulk(WEIR_PRIORITY_LOW);
    run(5);
    audio->longest_delay = 0;
    for (int i = 0; i < 10; i++) {
      sim_channel_send(chat, 100);
      RUN_UNTIL(chat_reader->received == chat->sent, (with_bulk ? 150 : 90) * WEIR_MS);
      run(1);
    }
    CHECK_BETWEEN(audio->longest_delay, 0, 110 * WEIR_MS);
  }
  CHECK_EQUAL(audio->gaps, 0);
  sim_finish();
}

TEST(a_transfer_beside_a_small_video_takes_a_fast_link_at_once) {
  connect_through(60e6);
  sim_viewer *video =
      watch_with(WEIR_PRIORITY_LOW, sim_source_create(a->node, WEIR_CODEC_VP8, 1e6));
  run(5);
  open_bulk(WEIR_PRIORITY_LOW);
  run(1);
  CHECK_BETWEEN(run(4), 0.8 * 60e6, 60e6);
  CHECK_EQUAL(video->gaps, 0);
  sim_finish();
}

TEST(each_takes_over_what_the_other_leaves) {
  connect_through(3e6);
  sim_source *source = following_source();
  sim_viewer *video = watch_with(WEIR_PRIORITY_LOW, source);
  open_bulk(WEIR_PRIORITY_LOW);
  run(10);
  sim_source_stop(source);
  run(2);
  CHECK_BETWEEN(run(5), 2.5e6, 3e6);

  timer_start(&source->timer, 0);
  run(8);
  CHECK_BETWEEN(source->target.median, 1.1e6, 1.7e6);
  bulk = NULL;
  run(25);  // the send buffer takes most of that to empty
  video->bytes = 0;
  run(5);
  CHECK_BETWEEN(8 * (double)video->bytes / 5, 2.5e6, 3e6);
  sim_finish();
}

TEST(overtaken_packets_are_neither_counted_as_lost_nor_sent_again) {
  connect_through(3e6);
  bottleneck->jitter = 100 * WEIR_MS;
  sim_viewer *video = watch_with(WEIR_PRIORITY_LOW, following_source());
  run(20);
  CHECK_BETWEEN(a->estimate.rx_packets, 0.97 * (double)a->estimate.tx_packets, INFINITY);
  sim_peer_read_stats(a);
  CHECK_BETWEEN((double)a->sent.retransmitted_packets_sent / (double)a->sent.packets_sent, 0, 0.03);
  // What is really lost is still repaired.
  bottleneck->loss = 0.02;
  run(20);
  CHECK_EQUAL(video->gaps, 0);
  sim_finish();
}

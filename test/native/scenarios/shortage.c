// Fails each of our own allocations in turn. What was asked for must then work all the same, or
// somebody must have been told that memory ran out. Nothing may leak.
#include <limits.h>
#include <stdio.h>

#include "base/memory.h"
#include "support/channel.h"
#include "support/faults.h"
#include "support/media.h"

static int spared, failures;
static bool reached;

static void start_failing(void) {
  faults->spared = spared;
  faults->failures = failures;
}

static void stop_failing(void) {
  reached = faults->failures < failures;
  faults->spared = faults->failures = 0;
}

// First one allocation fails, and then that one and all that follow.
static void sweep(void (*scenario)(void), int least_allocations) {
  static const int lengths[] = {1, INT_MAX};
  for (size_t i = 0; i < COUNT_OF(lengths); i++) {
    failures = lengths[i];
    for (spared = 0, reached = true; reached; spared++) {
      test_seed(1);
      scenario();
      CHECK_EQUAL(weir_usage_get().bytes, 0);
    }
    CHECK_BETWEEN(spared, least_allocations, 2000);
  }
}

static sim_peer *a, *b;

static void create_peers(void) {
  a = sim_peer_create(NULL);
  b = sim_peer_create(NULL);
}

static void finish(bool worked) {
  bool told = a->told_of_memory || b->told_of_memory;
  if (!worked && !told) (void)fprintf(stderr, "after %d, %d failed unseen\n", spared, failures);
  CHECK(reached ? worked || told : worked && !told);
  sim_finish();
}

static void create_parts(void) {
  create_peers();
  start_failing();
  weir_certificate *certificate = weir_certificate_create(1000, 0);
  weir_connection *connection = weir_connection_create(a->node->core, a->certificate, a);
  weir_track *track = weir_track_create(a->node->core, true, NULL);
  weir_subscription *subscription = track ? weir_track_subscribe(track, NULL) : NULL;
  weir_ingest *ingest = weir_ingest_create(WEIR_CODEC_H264);
  weir_queue *queue = weir_queue_create(1000, WEIR_SECOND);
  bool made = certificate && connection && subscription && ingest && queue &&
              weir_transport_create(connection, a) && weir_sender_create(connection, 1, 2, NULL) &&
              weir_receiver_create(connection, track, NULL);
  stop_failing();
  CHECK(made || reached);
  weir_queue_destroy(queue);
  weir_ingest_destroy(ingest);
  weir_subscription_destroy(subscription);
  weir_track_destroy(track);
  weir_connection_destroy(connection);
  weir_certificate_unref(certificate);
  sim_finish();
}

TEST(a_part_that_cannot_be_made_is_null) {
  sweep(create_parts, 9);
}

static void connect_and_restart(void) {
  create_peers();
  a->ice.udp_port = 4000;
  start_failing();
  sim_start_ice(a, b);
  weir_transport_add_server(
      a->transport,
      &(weir_ice_server){
          "turn:silent", WEIR_UDP, {{198, 51, 100, 1}, 3478, 4}, "user", "password", NULL, NULL});
  weir_dtls_settings as_client = sim_dtls_settings(a->certificate, true);
  weir_dtls_settings as_server = sim_dtls_settings(b->certificate, false);
  weir_transport_start_dtls(b->transport, &as_client);
  sim_run(50 * WEIR_MS);
  weir_transport_start_dtls(a->transport, &as_server);
  sim_run(WEIR_SECOND);
  sim_start_ice(a, b);
  sim_run(WEIR_SECOND);
  stop_failing();
  sim_run(10 * WEIR_SECOND);
  sim_peer_read_stats(a);
  finish(a->stats.srtp_cipher && b->dtls.state == WEIR_DTLS_CONNECTED &&
         a->stats.selected_pair_changes == 2);
}

TEST(a_call_connects_or_says_that_memory_ran_out) {
  sweep(connect_and_restart, 30);
}

static void use_channel(void) {
  create_peers();
  sim_connect(a, b);
  sim_peer_start_sctp(a);
  sim_channel *channel = sim_channel_open(a, (weir_channel_settings){.ordered = true});
  sim_channel_send(channel, 10);
  sim_channel_send(channel, 70000);
  start_failing();
  sim_peer_start_sctp(b);
  sim_run(WEIR_SECOND);
  stop_failing();
  sim_run(WEIR_SECOND);
  // A message is never lost from a channel that stays open.
  bool worked = b->accepted && b->accepted->received == 2;
  CHECK(worked || channel->closing || channel->closed || !channel->open || a->sctp_closed);
  finish(worked);
}

TEST(a_channel_delivers_or_closes) {
  sweep(use_channel, 10);
}

static weir_codec codec;

static void send_media(void) {
  create_peers();
  sim_connect(a, b);
  sim_source *source = sim_source_create(a->node, codec, codec == WEIR_CODEC_OPUS ? 32e3 : 400e3);
  sim_viewer *viewer = sim_watch(source, a, b);
  b->node->in.jitter = 10 * WEIR_MS;
  start_failing();
  sim_run(120 * WEIR_MS);
  stop_failing();
  uint32_t first = source->frames_written;
  RUN_UNTIL(viewer->frames > 0 && viewer->last_number > first + 2, 3 * WEIR_SECOND);
  finish(true);
}

TEST(media_loses_frames_and_goes_on) {
  static const weir_codec codecs[] = {WEIR_CODEC_OPUS, WEIR_CODEC_VP8, WEIR_CODEC_H264};
  for (size_t i = 0; i < COUNT_OF(codecs); i++) {
    codec = codecs[i];
    sweep(send_media, 15);
  }
}

TEST(the_reserve_serves_until_it_is_used_up_and_again_once_freed) {
  enum { BYTES = 1000000 };
  uint8_t *blocks[4];
  faults->failures = INT_MAX;
  CHECK(!memory_alloc(1));
  for (size_t i = 0; i < COUNT_OF(blocks); i++) {
    blocks[i] = memory_alloc_reserved(BYTES);
    CHECK(blocks[i]);
    memset(blocks[i], (int)i, BYTES);
  }
  CHECK(!memory_alloc_reserved(BYTES));
  memory_free(blocks[1]);
  blocks[1] = memory_alloc_reserved(BYTES);
  CHECK(blocks[1] && blocks[1][0] == 0 && blocks[2][0] == 2 && blocks[3][BYTES - 1] == 3);
  for (size_t i = 0; i < COUNT_OF(blocks); i++) memory_free(blocks[i]);
}

// The life of an association: setting up, flushing, a bad path, and the ways it ends.
#include "connection/connection.h"
#include "support/channel.h"

static sim_peer *a, *b;
static sim_channel *near, *far;

static void create_peers(void) {
  a = sim_peer_create(NULL);
  b = sim_peer_create(NULL);
}

static void open_ends(weir_channel_settings settings) {
  settings.negotiated = true;
  near = sim_channel_open(a, settings);
  far = sim_channel_open(b, settings);
}

static void start(sim_sctp how) {
  create_peers();
  sim_connect(a, b);
  sim_start_sctp_with(a, b, how);
  open_ends((weir_channel_settings){.ordered = true});
  sim_run(WEIR_SECOND);
}

// What `a` has sent: how many chunks of each type, and the last of each.
static struct {
  unsigned count;
  uint8_t body[MAX_CHUNK_BYTES];
  size_t size;
  uint32_t checksum;
} seen[256];

static unsigned record(sim_peer *peer, weir_bytes packet) {
  (void)peer;
  reader header = reader_of(packet);
  read_u64(&header);
  uint32_t checksum = read_u32(&header);
  reader in = chunks_of(packet);
  for (chunk next; next_chunk(&in, &next);) {
    seen[next.type].count++;
    seen[next.type].checksum = checksum;
    seen[next.type].size = next.body.left;
    memcpy(seen[next.type].body, next.body.at, next.body.left);
  }
  return 1;
}

static bool last_was(unsigned type, const char *hex) {
  return bytes_equal(bytes_of(seen[type].body, seen[type].size), from_hex(hex));
}

static void forge(const char *hex) {
  sim_forge_sctp(b, from_hex(hex));
  sim_run(50 * WEIR_MS);
}

// From when the caller has the answer, whose checks are the first that the answerer sees of it.
static double round_trips_to_first_message(sim_sctp how) {
  static const weir_time rtt = 200 * WEIR_MS;
  create_peers();
  a->node->in.delay = b->node->in.delay = rtt / 2;
  sim_peer_gather(a);
  sim_peer_gather(b);
  sim_peer_learn_credentials(a, b, true);
  sim_peer_learn_credentials(b, a, false);
  sim_peer_learn_candidates(a, b);
  weir_time started_at = sim_now();
  sim_offer_sctp(a, b, how);
  sim_channel_send(sim_channel_open(a, (weir_channel_settings){.ordered = true}), 100);
  sim_secure(a, b);
  RUN_UNTIL(b->accepted && b->accepted->received == 1, 10 * WEIR_SECOND);
  double count = (double)(sim_now() - started_at) / (double)rtt;
  sim_finish();
  return count;
}

TEST(the_first_message_takes_few_round_trips) {
  CHECK_BETWEEN(round_trips_to_first_message((sim_sctp){.snap = true}), 2.5, 2.6);
  CHECK_BETWEEN(round_trips_to_first_message((sim_sctp){0}), 3.5, 3.6);
}

TEST(an_association_is_set_up_through_heavy_loss) {
  for (int run = 0; run < 100; run++) {
    create_peers();
    sim_connect(a, b);
    a->node->in.loss = b->node->in.loss = 0.3;
    a->node->in.jitter = b->node->in.jitter = 300 * WEIR_MS * test_random(2);
    sim_start_sctp(a, b);
    open_ends((weir_channel_settings){.ordered = true});
    sim_channel_send(near, 100);
    sim_channel_send(far, 100);
    RUN_UNTIL(near->received == 1 && far->received == 1, 60 * WEIR_SECOND);
    sim_finish();
  }
}

TEST(an_association_that_nobody_answers_fails) {
  create_peers();
  sim_connect(a, b);
  sim_peer_start_sctp(a);
  RUN_UNTIL(a->sctp_failed, 60 * WEIR_SECOND);
  sim_finish();
}

TEST(each_extension_is_used_only_if_both_ends_have_it) {
  for (unsigned without = 0; without < 2 * SCTP_ZERO_CHECKSUM; without++) {
    memset(seen, 0, sizeof seen);
    start((sim_sctp){.without = without});
    a->sctp_filter = record;
    sim_channel *other = near;
    open_ends((weir_channel_settings){.stream = 1, .reliability = WEIR_LIMITED_RETRANSMITS});
    b->node->in.down = true;
    sim_channel_send(near, 100);
    sim_run(WEIR_MS);
    b->node->in.down = false;
    sim_run(2 * WEIR_SECOND);
    bool interleaved = !(without & SCTP_INTERLEAVING);
    bool skips = !(without & (interleaved ? SCTP_INTERLEAVED_FORWARD : SCTP_PARTIAL_RELIABILITY));
    CHECK(seen[interleaved ? DATA : I_DATA].count == 0);
    CHECK((seen[interleaved ? I_DATA : DATA].checksum == 0) == !(without & SCTP_ZERO_CHECKSUM));
    CHECK_EQUAL(seen[interleaved ? I_FORWARD_TSN : FORWARD_TSN].count, skips);
    CHECK_EQUAL(far->received, !skips);
    weir_channel_close(near->handle);
    RUN_UNTIL(near->closed, WEIR_SECOND);
    CHECK((seen[RE_CONFIG].count > 0) == !(without & SCTP_STREAM_RESET) && !other->closed);
    sim_finish();
  }
}

TEST(channels_open_at_the_peer_in_the_order_in_which_they_were_made) {
  start((sim_sctp){0});
  for (uint16_t stream = 1; stream <= 100; stream++) {
    sim_channel_open(a, (weir_channel_settings){.stream = stream});
  }
  sim_run(WEIR_SECOND);
  unsigned count = 0;
  LIST_EACH(channel, &b->channels, sim_channel, link) CHECK(channel->settings.stream == count++);
  CHECK_EQUAL(count, 101);
  sim_finish();
}

TEST(a_flush_waits_for_the_reliable_messages_before_it_and_no_others) {
  start((sim_sctp){0});
  weir_connection_flush(a->connection, 1);
  CHECK(a->flushed == 1 && a->flush_result == WEIR_FLUSH_DONE);
  b->node->in.loss = 0.1;
  for (int i = 0; i < 10; i++) sim_channel_send(near, 50000);
  weir_connection_flush(a->connection, 2);
  // These close the window, since nobody takes them.
  for (int i = 0; i < 100; i++) sim_channel_send(near, 50000);
  weir_connection_flush(a->connection, 3);
  RUN_UNTIL(a->flushed == 2, 10 * WEIR_SECOND);
  CHECK(a->flush_result == WEIR_FLUSH_DONE && far->received >= 10);
  sim_run(10 * WEIR_SECOND);
  CHECK(a->flushed == 2 && !a->warning);
  sim_peer_close(a);
  CHECK(a->flushed == 3 && a->flush_result == WEIR_FLUSH_LOST && near->discarded);
  CHECK(strcmp(a->warning, "data-discarded") == 0);
  sim_finish();
}

TEST(every_flush_fails_once_the_association_has_ended_with_a_message_lost) {
  start((sim_sctp){0});
  b->node->in.down = true;
  sim_channel_send(near, 100);
  sim_peer_close(b);
  RUN_UNTIL(a->sctp_closed, WEIR_SECOND);
  for (uint32_t ticket = 1; ticket <= 2; ticket++) {
    weir_connection_flush(a->connection, ticket);
    CHECK(a->flushed == ticket && a->flush_result == WEIR_FLUSH_LOST);
  }
  sim_finish();
}

TEST(closing_warns_of_nothing_that_is_unreliable_or_acknowledged) {
  start((sim_sctp){0});
  sim_channel_send(near, 100000);
  weir_connection_flush(a->connection, 1);
  RUN_UNTIL(a->flushed == 1, WEIR_SECOND);
  open_ends((weir_channel_settings){.stream = 1, .reliability = WEIR_LIMITED_RETRANSMITS});
  sim_channel_send(near, 100000);
  sim_peer_close(a);
  CHECK(!a->warning && !near->discarded);
  sim_finish();
}

// Limit: Calls of `flush()` that are waiting
TEST(a_flush_past_the_limit_is_refused) {
  start((sim_sctp){0});
  sim_channel_send(near, 100);
  for (uint32_t i = 1; i <= WEIR_MAX_FLUSHES + 1; i++) weir_connection_flush(a->connection, i);
  CHECK(a->flushed == WEIR_MAX_FLUSHES + 1 && a->flush_result == WEIR_FLUSH_REFUSED);
  RUN_UNTIL(a->flushed == WEIR_MAX_FLUSHES, WEIR_SECOND);
  CHECK(a->flush_result == WEIR_FLUSH_DONE);
  sim_finish();
}

static size_t mtu;

static bool fits(sim_packet *packet) {
  return packet->size + IP_AND_UDP_BYTES <= mtu;
}

TEST(a_path_that_swallows_large_packets_is_reported) {
  static const size_t mtus[] = {1200, 1000, 576};
  for (size_t i = 0; i < 2 * COUNT_OF(mtus); i++) {
    start((sim_sctp){0});
    mtu = mtus[i / 2];
    b->node->in.filter = fits;
    sim_channel_send(near, 5000);
    open_ends((weir_channel_settings){.stream = 1});
    for (int step = 0; step < 100 && !a->warning; step++) {
      if (i % 2) sim_channel_send(near, 50);
      sim_run(100 * WEIR_MS);
    }
    CHECK(a->warning && strcmp(a->warning, "mtu-black-hole") == 0);
    sim_finish();
  }
}

TEST(an_outage_or_heavy_loss_is_not_taken_for_such_a_path) {
  start((sim_sctp){0});
  b->node->in.down = true;
  sim_channel_send(near, 5000);
  sim_run(20 * WEIR_SECOND);
  b->node->in = (sim_link){.delay = 10 * WEIR_MS, .loss = 0.15};
  for (int i = 0; i < 500; i++) {
    sim_channel_send(near, 1000);
    sim_channel_return_credit(far);
    sim_run(WEIR_SECOND);
  }
  CHECK(!a->warning && far->received >= 500);
  sim_finish();
}

TEST(a_shutdown_lets_what_is_queued_arrive_and_is_orderly) {
  start((sim_sctp){.tsn = 0x100});
  a->sctp_filter = record;
  sim_channel_send(near, 100000);
  forge("07000008 000000ff");
  sim_channel_send(near, 100);
  RUN_UNTIL(seen[SHUTDOWN_ACK].count == 2, 5 * WEIR_SECOND);
  CHECK(far->received == 1 && !a->sctp_closed);
  forge("0e000004");
  CHECK(a->sctp_closed && !a->sctp_failed);
  sim_finish();
}

TEST(chunks_that_we_do_not_use_are_answered_as_the_rfc_says) {
  start((sim_sctp){.tsn = 0x100, .without = SCTP_INTERLEAVING});
  a->sctp_filter = record;
  forge("0400000b 00010007 010203 00");
  CHECK(last_was(HEARTBEAT_ACK, "00010007 010203"));
  forge("3f000004  04000008 00010004");  // stop
  forge("7f000004  04000008 00010004");  // stop and report
  CHECK(seen[HEARTBEAT_ACK].count == 1 && last_was(OPERATION_ERROR, "00060008 7f000004"));
  forge("bf000004  04000008 00010004");  // skip
  CHECK(seen[HEARTBEAT_ACK].count == 2 && seen[OPERATION_ERROR].count == 1);
  forge("00030011 00000100 0800 0000 00000035 01 000000");  // on a stream that there is not
  CHECK(last_was(OPERATION_ERROR, "00010008 0800 0000"));
  for (int repeat = 0; repeat < 2; repeat++) {
    forge("82000010 0011000c 00000100 0010 0000");  // add streams
    CHECK(last_was(RE_CONFIG, "0010000c 00000100 00000002"));
  }
  forge("82000010 0011000c 00000200 0010 0000");
  CHECK(last_was(RE_CONFIG, "0010000c 00000200 00000005") && !a->sctp_closed);
  sim_finish();
}

TEST(a_breach_of_the_protocol_aborts_with_its_cause) {
  static const char *const cases[][2] = {
      {"00030010 00000100 0000 0000 00000035", "00090004"},
      {"40030015 00000100 0000 0000 00000000 00000035 01 000000", "000d0004"},
      {"c2000008 00000100", "000d0004"},
      {"00030008 00000100", "000d0004"}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    start((sim_sctp){.tsn = 0x100, .without = SCTP_INTERLEAVING});
    a->sctp_filter = record;
    forge(cases[i][0]);
    CHECK(last_was(ABORT, cases[i][1]) && a->sctp_failed && b->sctp_failed);
    sim_finish();
  }
}

static unsigned silence(sim_peer *peer, weir_bytes packet) {
  (void)peer, (void)packet;
  return 0;
}

TEST(a_chunk_that_the_peer_takes_back_is_sent_again) {
  start((sim_sctp){.tsn = 0x100});
  a->sctp_filter = silence;
  for (int i = 0; i < 3; i++) sim_channel_send(near, 1000);
  sim_run(WEIR_MS);
  a->sctp_filter = NULL;
  forge("03000014 000000ff 00100000 0001 0000 0002 0003");
  RUN_UNTIL(far->received == 3, WEIR_SECOND);
  sim_finish();
}

static void start_forging(void) {
  start((sim_sctp){.tsn = 0x100, .without = SCTP_INTERLEAVING});
  b->sctp_filter = silence;
  a->takes_anything = true;
}

TEST(what_a_peer_sends_after_its_reset_does_not_reach_the_next_channel) {
  start_forging();
  forge("82000016 000d0012 00000100 00000000 000000ff 0001 0000");
  // Its stream 1 goes on with messages 1 and 2, the second ahead of the first, and then starts
  // again.
  sim_channel *next = sim_channel_open(a, (weir_channel_settings){.stream = 1, .negotiated = true});
  forge("00030011 00000101 0001 0002 00000035 01 000000");
  forge("00030011 00000100 0001 0001 00000035 01 000000");
  forge("00030012 00000102 0001 0000 00000035 0202 0000");
  forge("00030012 00000103 0001 0001 00000035 0202 0000");
  CHECK(next->received == 2 && next->received_bytes == 4);
  sim_finish();
}

TEST(a_stream_goes_on_after_a_skip_that_did_not_name_it) {
  start_forging();
  forge("00030011 00000101 0000 0001 00000035 01 000000");
  forge("c0000008 00000100");
  forge("00030011 00000102 0000 0002 00000035 01 000000");
  CHECK_EQUAL(near->received, 2);
  sim_finish();
}

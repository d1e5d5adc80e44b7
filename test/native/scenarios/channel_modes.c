// Channels of every mode share one association on a bad link, and each keeps its promise. Counters
// start just short of their wrap, readers stop, channels close from both ends and streams are used
// again. WEIR_TEST_SEED gives other runs.
#include "connection/connection.h"
#include "sctp/channel.h"
#include "support/channel.h"
#include "support/faults.h"

enum { DCEP = 50, LIFETIME_MS = 80, MAX_MESSAGES = 1 << 17, TRACKED_TSNS = 1 << 15 };

static const weir_channel_settings modes[] = {
    {.ordered = true},
    {.ordered = false, .priority = WEIR_PRIORITY_HIGH},
    {.ordered = true, .reliability = WEIR_LIMITED_RETRANSMITS, .limit = 0},
    {.ordered = false, .reliability = WEIR_LIMITED_RETRANSMITS, .limit = 0},
    {.ordered = true, .reliability = WEIR_LIMITED_RETRANSMITS, .limit = 2},
    {.ordered = true, .reliability = WEIR_LIMITED_LIFETIME, .limit = LIFETIME_MS},
    {.ordered = false, .reliability = WEIR_LIMITED_LIFETIME, .limit = LIFETIME_MS},
    {.ordered = true, .priority = WEIR_PRIORITY_VERY_LOW},
};

// One direction of the channel on one stream.
typedef struct flow {
  sim_channel *channel;  // at the sending end
  uint32_t sizes[MAX_MESSAGES];
  bool arrived[MAX_MESSAGES];
  uint32_t total_sent, total_arrived;
} flow;

typedef struct transmissions {
  int64_t tsn;
  uint32_t count;
} transmissions;

static sim_peer *peers[2];
static transmissions wire[2][TRACKED_TSNS];
static flow flows[2][COUNT_OF(modes)];
static bool short_of_memory;

static void on_message(sim_channel *channel, uint32_t number, size_t size) {
  flow *from = &flows[channel->peer == peers[0]][channel->settings.stream];
  CHECK(number < from->channel->sent && !from->arrived[number] && size == from->sizes[number]);
  if (channel->settings.ordered) {
    bool reliable = channel->settings.reliability == WEIR_RELIABLE;
    CHECK(reliable ? number == channel->next_expected : number >= channel->next_expected);
  }
  from->arrived[number] = true;
  from->total_arrived++;
}

// Holds the sender to each mode's limit, and duplicates packets, which DTLS would not let through.
static unsigned watch(sim_peer *peer, weir_bytes packet) {
  const scoreboard *board = &peer->connection->association->endpoint.sender.recovery.board;
  reader in = chunks_of(packet);
  for (chunk next; next_chunk(&in, &next);) {
    if (next.type != DATA && next.type != I_DATA) continue;
    int64_t tsn = unwrap(board->chunks.first, read_u32(&next.body), 32);
    const weir_channel_settings *mode = &modes[read_u16(&next.body)];
    const sctp_message *message = &scoreboard_at(board, tsn)->message->message;
    transmissions *seen = &wire[peer == peers[1]][tsn % TRACKED_TSNS];
    *seen = (transmissions){tsn, seen->tsn == tsn ? seen->count + 1 : 1};
    if (message->protocol == DCEP) continue;
    if (mode->reliability == WEIR_LIMITED_RETRANSMITS) CHECK(seen->count <= mode->limit + 1);
    if (mode->reliability == WEIR_LIMITED_LIFETIME) {
      CHECK(sim_now() <= message->frame->timestamp + LIFETIME_MS * WEIR_MS);
    }
  }
  return test_chance(0.03) ? 2 : 1;
}

static void take_messages(void) {
  for (size_t side = 0; side < 2; side++) {
    LIST_EACH(channel, &peers[side]->channels, sim_channel, link)
    sim_channel_return_credit(channel);
  }
}

static bool has_accepted(const sim_peer *peer, const sim_channel *before) {
  take_messages();
  return peer->accepted != before;
}

static void open_channel(uint16_t stream) {
  size_t side = test_random(2);
  weir_channel_settings settings = modes[stream];
  settings.stream = stream;
  const sim_channel *before = peers[!side]->accepted;
  flows[side][stream].channel = sim_channel_open(peers[side], settings);
  RUN_UNTIL(has_accepted(peers[!side], before), 120 * WEIR_SECOND);
  flows[!side][stream].channel = peers[!side]->accepted;
  for (size_t i = 0; i < 2; i++) {
    flows[i][stream].channel->on_message = on_message;
    memset(flows[i][stream].arrived, 0, sizeof flows[i][stream].arrived);
  }
}

static bool has_closed(uint16_t stream) {
  take_messages();
  return flows[0][stream].channel->closed && flows[1][stream].channel->closed;
}

static void close_channel(uint16_t stream) {
  unsigned closers = 1 + test_random(3);
  for (size_t side = 0; side < 2; side++) {
    const sim_channel *channel = flows[side][stream].channel;
    if (closers & (side + 1) && !channel->closed) weir_channel_close(channel->handle);
  }
  RUN_UNTIL(has_closed(stream), 300 * WEIR_SECOND);
  const sim_channel *ends[] = {flows[0][stream].channel, flows[1][stream].channel};
  bool failed = ends[0]->failed || ends[1]->failed;
  CHECK(!failed || short_of_memory);
  if (failed || modes[stream].reliability != WEIR_RELIABLE) return;
  CHECK(ends[0]->received == ends[1]->sent && ends[1]->received == ends[0]->sent);
}

static void send_on(flow *out, size_t size) {
  if (out->channel->closing || out->channel->closed || out->channel->buffered_bytes > 300000)
    return;
  CHECK(out->channel->sent < MAX_MESSAGES);
  out->sizes[out->channel->sent] = (uint32_t)size;
  out->total_sent++;
  sim_channel_send(out->channel, size);
}

static void start(sim_sctp how) {
  memset(flows, 0, sizeof flows);
  memset(wire, 0, sizeof wire);
  for (size_t side = 0; side < 2; side++) peers[side] = sim_peer_create(NULL);
  sim_connect(peers[0], peers[1]);
  for (size_t side = 0; side < 2; side++) {
    peers[side]->node->in = (sim_link){.delay = 15 * WEIR_MS,
                                       .jitter = test_random(15) * WEIR_MS,
                                       .loss = 0.02 * (1 + test_random(5)),
                                       .bitrate = 30e6,
                                       .queue = 30 * WEIR_MS};
    peers[side]->sctp_filter = watch;
  }
  how.tsn = UINT32_MAX - test_random(3000);
  sim_start_sctp_with(peers[0], peers[1], how);
  for (uint16_t stream = 0; stream < (uint16_t)COUNT_OF(modes); stream++) open_channel(stream);
}

static void finish(void) {
  for (uint16_t stream = 0; stream < (uint16_t)COUNT_OF(modes); stream++) {
    close_channel(stream);
    CHECK(flows[0][stream].total_arrived > 0 && flows[1][stream].total_arrived > 0);
  }
  sim_run(10 * WEIR_SECOND);
  for (size_t side = 0; side < 2; side++) {
    // Nothing that was abandoned is still held at either end.
    const association *end = peers[side]->connection->association;
    CHECK(!peers[side]->sctp_closed && !end->warned_of_black_hole && end->buffered == 0);
    CHECK_EQUAL(reassembly_used(&end->endpoint.receiver.reassembly, 1), 0);
  }
  CHECK_EQUAL(weir_usage_get().frames, 0);
  sim_finish();
}

static void run_traffic(unsigned steps) {
  weir_time reader_wakes_at = 0;
  while (steps-- > 0) {
    for (unsigned burst = test_random(6); burst > 0; burst--) {
      size_t size = 4 + test_random(1U << test_random(test_chance(0.1) ? 18 : 13));
      send_on(&flows[test_random(2)][test_random(COUNT_OF(modes))], size);
    }
    if (test_chance(0.002)) {
      // Enough to close the window.
      reader_wakes_at = sim_now() + 3 * WEIR_SECOND;
      for (int i = 0; i < 12; i++) send_on(&flows[test_chance(0.1)][0], WEIR_MAX_MESSAGE_BYTES);
    }
    if (sim_now() >= reader_wakes_at) take_messages();
    if (test_chance(0.01)) {
      uint16_t stream = (uint16_t)test_random(COUNT_OF(modes));
      close_channel(stream);
      open_channel(stream);
    }
    if (short_of_memory && test_chance(0.1)) {
      faults->spared = (int)test_random(20);
      faults->failures = 1 + (int)test_random(2);
    }
    sim_run(10 * WEIR_MS);
    faults->spared = faults->failures = 0;
  }
}

static const sim_sctp kinds[] = {{.snap = true},
                                 {.without = SCTP_INTERLEAVING | SCTP_ZERO_CHECKSUM}};

TEST(every_mode_keeps_its_promise_on_a_bad_link) {
  for (size_t run = 0; run < 2 * COUNT_OF(kinds); run++) {
    start(kinds[run % COUNT_OF(kinds)]);
    run_traffic(1000);
    finish();
  }
}

TEST(every_mode_keeps_its_promise_or_fails_its_channel_when_allocations_fail) {
  short_of_memory = true;
  for (size_t run = 0; run < COUNT_OF(kinds); run++) {
    start(kinds[run]);
    run_traffic(1000);
    finish();
  }
}

// Moves a quiet stream's numbers at both ends, since four billion messages would take too long.
static void skip_ahead(size_t side, uint16_t stream, uint32_t number) {
  sctp_stream *out = &flows[side][stream].channel->handle->stream;
  sctp_inbox *inbox = &peers[!side]->connection->association->endpoint.receiver.reassembly.inbox;
  inbound_stream *in = inbox_find_stream(inbox, stream);
  in->next_ordered = in->lowest_unordered = in->highest_unordered = number;
  out->numbers[false] = out->numbers[true] = number;
}

TEST(every_mode_keeps_its_promise_as_its_message_numbers_wrap) {
  for (size_t run = 0; run < COUNT_OF(kinds); run++) {
    start(kinds[run]);
    sim_run(10 * WEIR_SECOND);
    for (uint16_t stream = 0; stream < (uint16_t)COUNT_OF(modes); stream++) {
      for (size_t side = 0; side < 2; side++) skip_ahead(side, stream, UINT32_MAX - 20);
    }
    for (unsigned i = 0; i < 2000; i++) {
      send_on(&flows[i & 1][i / 2 % COUNT_OF(modes)], 4 + test_random(4000));
      take_messages();
      sim_run(2 * WEIR_MS);
    }
    finish();
  }
}

TEST(more_messages_wait_than_a_stream_sequence_number_can_count) {
  start(kinds[1]);
  while (flows[0][0].total_sent < 70000) {
    for (int i = 0; i < 10000; i++) send_on(&flows[0][i % 8 ? 0 : 2], 4);
    take_messages();
    sim_run(10 * WEIR_MS);
  }
  close_channel(0);
  close_channel(2);
  CHECK(flows[0][0].total_arrived >= 70000 && flows[0][2].total_arrived > 5000);
  sim_finish();
}

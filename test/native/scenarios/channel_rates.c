// How data channels use a link, and share it with each other and with TCP.
#include "support/channel.h"
#include "support/tcp.h"

#define LINK_BITRATE 20e6

static sim_peer *a, *b;

typedef struct ends {
  sim_channel *near, *far;
  size_t message_bytes;
} ends;

static void connect_over(sim_link link, sim_sctp how) {
  a = sim_peer_create(NULL);
  b = sim_peer_create(NULL);
  a->node->in.delay = b->node->in.delay = link.delay;
  sim_connect(a, b);
  sim_start_sctp_with(a, b, how);
  b->node->in = link;
  a->node->in.loss = link.loss;
}

static sim_link usual_link(void) {
  return (sim_link){.delay = 25 * WEIR_MS, .bitrate = LINK_BITRATE, .queue = 50 * WEIR_MS};
}

static ends open_ends(weir_channel_settings settings, size_t message_bytes) {
  settings.negotiated = true;
  return (ends){sim_channel_open(a, settings), sim_channel_open(b, settings), message_bytes};
}

static ends open_bulk(void) {
  return open_ends((weir_channel_settings){.ordered = true}, 16384);
}

// Keeps every channel busy, and counts what arrives in this time alone.
static void transfer(const ends *channels, size_t count, weir_time duration) {
  for (size_t i = 0; i < count; i++) channels[i].far->received_bytes = 0;
  for (weir_time end = sim_now() + duration; sim_now() < end; sim_run(10 * WEIR_MS)) {
    for (size_t i = 0; i < count; i++) {
      while (channels[i].near->buffered_bytes < 100000) {
        sim_channel_send(channels[i].near, channels[i].message_bytes);
      }
      sim_channel_return_credit(channels[i].far);
    }
  }
}

static double share_of_link(ends bulk, weir_time duration) {
  sim_link_reset_counts(&b->node->in);
  transfer(&bulk, 1, duration);
  return 8 * (double)bulk.far->received_bytes / seconds_of(duration) / b->node->in.bitrate;
}

TEST(random_loss_costs_little_more_than_the_lost_packets) {
  static const double losses[] = {0, 0.01, 0.03, 0.1};
  for (size_t i = 0; i < COUNT_OF(losses); i++) {
    sim_link link = usual_link();
    link.loss = losses[i];
    connect_over(link, (sim_sctp){.without = i % 2 ? SCTP_INTERLEAVING : 0});
    ends bulk = open_bulk();
    transfer(&bulk, 1, 2 * WEIR_SECOND);
    CHECK_BETWEEN(share_of_link(bulk, 10 * WEIR_SECOND), 0.85 - 2 * losses[i], 1);
    CHECK_BETWEEN(sim_link_queue_percentile(&b->node->in, 0.95), 0, 25 * WEIR_MS);
    CHECK(!a->warning);
    sim_finish();
  }
}

TEST(a_channel_and_a_cubic_flow_share_a_link) {
  static const weir_time queues[] = {50 * WEIR_MS, 200 * WEIR_MS};
  for (size_t i = 0; i < 2 * COUNT_OF(queues); i++) {
    sim_link link = usual_link();
    link.queue = queues[i / 2];
    connect_over(link, (sim_sctp){0});
    ends bulk = open_bulk();
    if (i % 2) transfer(&bulk, 1, 2 * WEIR_SECOND);
    sim_tcp *tcp = sim_tcp_start(b->node, SIM_CUBIC);
    if (i % 2 == 0) sim_run(2 * WEIR_SECOND);
    CHECK_BETWEEN(share_of_link(bulk, 30 * WEIR_SECOND), 0.25, 0.75);
    sim_tcp_stop(tcp);
    sim_finish();
  }
}

TEST(a_channel_follows_a_path_that_changes) {
  connect_over(usual_link(), (sim_sctp){0});
  ends bulk = open_bulk();
  transfer(&bulk, 1, 2 * WEIR_SECOND);
  b->node->in.bitrate = 1e6;
  transfer(&bulk, 1, 3 * WEIR_SECOND);
  CHECK_BETWEEN(share_of_link(bulk, 5 * WEIR_SECOND), 0.8, 1);
  CHECK_BETWEEN(b->node->in.overflows, 0, 50);
  b->node->in.bitrate = LINK_BITRATE;
  transfer(&bulk, 1, 4 * WEIR_SECOND);
  CHECK_BETWEEN(share_of_link(bulk, 2 * WEIR_SECOND), 0.8, 1);
  a->node->in.delay = b->node->in.delay = 150 * WEIR_MS;
  transfer(&bulk, 1, 6 * WEIR_SECOND);
  CHECK_BETWEEN(share_of_link(bulk, 3 * WEIR_SECOND), 0.7, 1);
  sim_finish();
}

TEST(the_window_grows_for_a_long_fast_path) {
  connect_over((sim_link){.delay = 100 * WEIR_MS, .bitrate = 80e6, .queue = 100 * WEIR_MS},
               (sim_sctp){0});
  ends bulk = open_bulk();
  transfer(&bulk, 1, 4 * WEIR_SECOND);
  CHECK_BETWEEN(share_of_link(bulk, 2 * WEIR_SECOND), 0.8, 1);
  sim_finish();
}

TEST(channels_share_by_bytes_and_priority_whatever_their_messages) {
  static const struct {
    weir_priority priority;
    size_t message_bytes;
    double weight;
  } kinds[] = {{WEIR_PRIORITY_LOW, 1000, 2},
               {WEIR_PRIORITY_LOW, 100000, 2},
               {WEIR_PRIORITY_VERY_LOW, 30000, 1},
               {WEIR_PRIORITY_MEDIUM, 5000, 4},
               {WEIR_PRIORITY_HIGH, WEIR_MAX_MESSAGE_BYTES, 8}};
  for (unsigned without = 0; without <= SCTP_INTERLEAVING; without += SCTP_INTERLEAVING) {
    connect_over(usual_link(), (sim_sctp){.without = without});
    ends channels[COUNT_OF(kinds)];
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
      weir_channel_settings settings = {.stream = (uint16_t)i, .priority = kinds[i].priority};
      channels[i] = open_ends(settings, kinds[i].message_bytes);
    }
    transfer(channels, COUNT_OF(kinds), 4 * WEIR_SECOND);
    transfer(channels, COUNT_OF(kinds), 10 * WEIR_SECOND);
    double unit = (double)channels[0].far->received_bytes / kinds[0].weight;
    for (size_t i = 1; i < COUNT_OF(kinds); i++) {
      CHECK_BETWEEN((double)channels[i].far->received_bytes / kinds[i].weight / unit, 0.85, 1.15);
    }
    sim_finish();
  }
}

TEST(a_small_message_passes_large_ones) {
  enum { BULK_CHANNELS = 6 };
  connect_over((sim_link){.delay = 25 * WEIR_MS, .bitrate = 3e6, .queue = 500 * WEIR_MS},
               (sim_sctp){0});
  ends bulk[BULK_CHANNELS];
  for (unsigned i = 0; i < BULK_CHANNELS; i++) {
    bulk[i] = open_ends((weir_channel_settings){.stream = (uint16_t)i}, WEIR_MAX_MESSAGE_BYTES);
  }
  ends chat = open_ends((weir_channel_settings){.stream = BULK_CHANNELS, .ordered = true}, 0);
  transfer(bulk, BULK_CHANNELS, WEIR_SECOND);
  for (unsigned i = 0; i < 100; i++) {
    sim_channel_send(chat.near, i % 2 ? 100 : 2000);
    transfer(bulk, BULK_CHANNELS, 100 * WEIR_MS);
    CHECK_EQUAL(chat.far->received, i + 1);
  }
  sim_finish();
}

// Several losses in each round trip, each of which must be skipped.
TEST(a_lossy_unreliable_flood_leaves_a_reliable_channel_its_share) {
  for (unsigned without = 0; without <= SCTP_INTERLEAVING; without += SCTP_INTERLEAVING) {
    sim_link link = usual_link();
    link.loss = 0.1;
    connect_over(link, (sim_sctp){.without = without});
    weir_channel_settings lossy = {
        .stream = 1, .ordered = true, .reliability = WEIR_LIMITED_RETRANSMITS};
    ends channels[] = {open_bulk(), open_ends(lossy, 1000)};
    transfer(channels, COUNT_OF(channels), 4 * WEIR_SECOND);
    transfer(channels, COUNT_OF(channels), 5 * WEIR_SECOND);
    for (size_t i = 0; i < COUNT_OF(channels); i++) {
      CHECK_BETWEEN(8 * (double)channels[i].far->received_bytes / 5 / LINK_BITRATE, 0.25, 0.5);
    }
    sim_finish();
  }
}

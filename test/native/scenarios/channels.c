#include "support/channel.h"

static sim_peer *a, *b;
static sim_channel *near, *far;

static void open_channel(weir_channel_settings settings) {
  a = sim_peer_create(NULL);
  b = sim_peer_create(NULL);
  sim_connect(a, b);
  sim_start_sctp(a, b);
  settings.label = bytes_of_text("chat");
  near = sim_channel_open(a, settings);
  RUN_UNTIL(b->accepted, WEIR_SECOND);
  far = b->accepted;
  sim_run(100 * WEIR_MS);
}

static bool has_taken(uint32_t count) {
  sim_channel_return_credit(far);
  return far->received >= count;
}

TEST(messages_of_every_size_arrive_in_order_through_loss_and_reordering) {
  open_channel((weir_channel_settings){.ordered = true});
  CHECK(strcmp(far->label, "chat") == 0 && far->settings.ordered);
  CHECK_EQUAL(a->max_channels, WEIR_MAX_CHANNELS);
  a->node->in.loss = b->node->in.loss = 0.03;
  b->node->in.jitter = 2 * WEIR_MS;
  sim_channel_send(near, WEIR_MAX_MESSAGE_BYTES);
  for (int i = 0; i < 300; i++) sim_channel_send(near, 4 + test_random(1U << test_random(17)));
  weir_channel_close(near->handle);
  RUN_UNTIL(has_taken(301) && near->closed && far->closed, 200 * WEIR_SECOND);
  CHECK(far->out_of_order == 0 && far->closing && !far->failed && near->buffered_bytes == 0);
  sim_finish();
}

TEST(an_unreliable_channel_loses_messages_and_never_stalls) {
  open_channel((weir_channel_settings){.reliability = WEIR_LIMITED_RETRANSMITS, .limit = 0});
  CHECK(!far->settings.ordered && far->settings.reliability == WEIR_LIMITED_RETRANSMITS);
  b->node->in.loss = 0.1;
  for (int i = 0; i < 1000; i++) {
    sim_channel_send(near, 500);
    sim_run(20 * WEIR_MS);
  }
  sim_run(5 * WEIR_SECOND);
  CHECK_BETWEEN(far->received, 800, 950);
  sim_finish();
}

TEST(a_reader_that_stops_closes_the_window_and_loses_nothing) {
  open_channel((weir_channel_settings){.ordered = true});
  for (int i = 0; i < 1000; i++) sim_channel_send(near, 16384);
  sim_run(600 * WEIR_SECOND);
  CHECK_BETWEEN(far->received_bytes, 1, WEIR_RECEIVE_CREDIT + 16384);
  CHECK(near->buffered_bytes > 10000000 && !a->sctp_closed);
  RUN_UNTIL(has_taken(1000), 10 * WEIR_SECOND);
  CHECK_EQUAL(far->out_of_order, 0);
  sim_finish();
}

TEST(a_message_past_the_limit_closes_only_its_channel) {
  open_channel((weir_channel_settings){.ordered = true});
  sim_channel *other = sim_channel_open(a, (weir_channel_settings){.stream = 2, .ordered = true});
  sim_channel_send(near, 4 * (size_t)WEIR_MAX_MESSAGE_BYTES);
  sim_channel_send(other, 100);
  RUN_UNTIL(near->closed && far->closed && b->accepted->received == 1, 10 * WEIR_SECOND);
  CHECK(far->failed && far->received == 0 && !other->closed);
  sim_finish();
}

TEST(a_stream_is_used_again_and_again_through_loss) {
  open_channel((weir_channel_settings){.ordered = true});
  a->node->in.loss = b->node->in.loss = 0.1;
  for (int round = 0; round < 100; round++) {
    sim_channel_send(near, 100);
    RUN_UNTIL(has_taken(1), 60 * WEIR_SECOND);
    if (round % 3 != 0) weir_channel_close(near->handle);
    if (round % 3 != 1) weir_channel_close(far->handle);
    RUN_UNTIL(near->closed, 60 * WEIR_SECOND);
    near = sim_channel_open(a, (weir_channel_settings){.ordered = true});
    RUN_UNTIL(b->accepted != far, 60 * WEIR_SECOND);
    CHECK(far->closed);
    far = b->accepted;
  }
  sim_finish();
}

TEST(ever_higher_streams_open_while_messages_are_half_sent_and_half_received) {
  open_channel((weir_channel_settings){.ordered = true});
  a->node->in.loss = b->node->in.loss = 0.03;
  uint32_t sent = 0;
  for (unsigned stream = 16; stream < WEIR_MAX_CHANNELS; stream = 2 * stream + 14) {
    sim_run(2 * WEIR_SECOND);
    for (int i = 0; i < 3; i++, sent++) sim_channel_send(near, 100000);
    sim_run(25 * WEIR_MS);
    sim_channel *high =
        sim_channel_open(a, (weir_channel_settings){.stream = (uint16_t)stream, .ordered = true});
    sim_channel_send(high, 50000);
    RUN_UNTIL(
        has_taken(sent) && b->accepted->settings.stream == stream && b->accepted->received == 1,
        60 * WEIR_SECOND);
    sim_channel_return_credit(b->accepted);
    CHECK(far->out_of_order == 0 && b->accepted->out_of_order == 0);
    sim_run(2 * WEIR_SECOND);
    weir_channel_close(high->handle);
    RUN_UNTIL(high->closed && b->accepted->closed, 60 * WEIR_SECOND);
    CHECK(!high->failed && !b->accepted->failed);
  }
  sim_finish();
}

TEST(a_channel_outlasts_an_outage) {
  open_channel((weir_channel_settings){.ordered = true});
  a->node->in.down = b->node->in.down = true;
  sim_channel_send(near, 100);
  sim_run(20 * WEIR_SECOND);
  a->node->in.down = b->node->in.down = false;
  RUN_UNTIL(far->received == 1, 4 * WEIR_SECOND);
  sim_finish();
}

TEST(the_last_message_before_a_close_arrives_and_the_end_is_orderly) {
  open_channel((weir_channel_settings){.ordered = true});
  sim_channel_send(near, 100);
  sim_peer_close(a);
  RUN_UNTIL(b->dtls.state == WEIR_DTLS_CLOSED, WEIR_SECOND);
  CHECK(far->received == 1 && b->sctp_closed && !b->sctp_failed);
  sim_finish();
}

TEST(a_channel_fills_a_long_link) {
  static const weir_time round_trips[] = {60 * WEIR_MS, 200 * WEIR_MS};
  for (size_t i = 0; i < COUNT_OF(round_trips); i++) {
    open_channel((weir_channel_settings){.ordered = true});
    a->node->in.delay = round_trips[i] / 2;
    b->node->in = (sim_link){.delay = round_trips[i] / 2, .bitrate = 20e6, .queue = 100 * WEIR_MS};
    for (int step = 0; step < 2000; step++) {
      if (step == 500) far->received_bytes = 0;
      while (near->buffered_bytes < 500000) sim_channel_send(near, 16384);
      sim_channel_return_credit(far);
      sim_run(10 * WEIR_MS);
    }
    CHECK_BETWEEN(8 * (double)far->received_bytes / 15, 0.7 * 20e6, 20e6);
    sim_finish();
  }
}

// A peer that floods our data channels. What that costs is measured by asking ASan.
#include <sanitizer/allocator_interface.h>

#include "sctp/channel.h"
#include "sctp/chunk.h"
#include "support/channel.h"
#include "support/victim.h"

enum { LAST = 1, FIRST = 2, UNORDERED = 4, BINARY = 53, MEBIBYTE = 1 << 20 };

static sim_channel *ours, *theirs;
static size_t heap_before;

static void start_channels(void) {
  start_calls(WEIR_CODEC_OPUS);
  sim_start_sctp_with(victim, peer, (sim_sctp){.without = SCTP_INTERLEAVING});
  weir_channel_settings settings = {.negotiated = true, .ordered = true};
  ours = sim_channel_open(victim, settings);
  theirs = sim_channel_open(peer, settings);
  heap_before = __sanitizer_get_current_allocated_bytes();
}

static double heap_growth(void) {
  return (double)__sanitizer_get_current_allocated_bytes() - (double)heap_before;
}

// Limit: A received message
TEST(a_message_past_256_kib_fails_its_channel_beside_another_call) {
  start_channels();
  sim_channel_send(theirs, WEIR_MAX_MESSAGE_BYTES);
  sim_channel_send(theirs, WEIR_MAX_MESSAGE_BYTES + 1);
  RUN_UNTIL(ours->closed, 2 * WEIR_SECOND);
  CHECK(ours->failed && ours->received == 1);
  finish_calls();
}

// Limit: Messages and new channels that JavaScript has not taken
// Limit: SCTP's receive buffer
// Limit: SCTP's send buffer
TEST(messages_that_nobody_takes_fill_each_buffer_and_then_wait) {
  enum { BYTES = 65536, COUNT = 128 };
  start_channels();
  for (int i = 0; i < COUNT; i++) sim_channel_send(theirs, BYTES);
  sim_run(5 * WEIR_SECOND);
  CHECK_BETWEEN(ours->received_bytes, MEBIBYTE - BYTES, MEBIBYTE + BYTES);
  CHECK_BETWEEN(theirs->buffered_bytes, 3 * MEBIBYTE - BYTES, 4 * MEBIBYTE);
  while (ours->received < COUNT) {
    sim_channel_return_credit(ours);
    RUN_UNTIL(ours->credit_used > 0, 5 * WEIR_SECOND);
  }
  finish_calls();
}

// Limit: Messages and new channels that JavaScript has not taken
TEST(a_flood_of_channels_stops_at_the_credit) {
  start_channels();
  for (int stream = 1; stream < WEIR_MAX_CHANNELS; stream++) {
    sim_channel_open(peer, (weir_channel_settings){.stream = (uint16_t)stream});
  }
  sim_run(3 * WEIR_SECOND);
  const table *accepted = &victim->connection->association->channels_by_stream;
  CHECK_EQUAL(accepted->count, 1 + 1024);
  weir_connection_return_credit(victim->connection, WEIR_RECEIVE_CREDIT);
  RUN_UNTIL(accepted->count == WEIR_MAX_CHANNELS, WEIR_SECOND);
  finish_calls();
}

// Sends `count` DATA chunks with no regard for the window, and returns the most that they cost us.
// The peer's own SCTP would abort on hearing them acknowledged, so it hears nothing.
static double flood(unsigned count, size_t size, unsigned first_flags, unsigned flags,
                    uint32_t tsn_step) {
  peer->node->in.down = true;
  uint8_t buffer[1100];
  writer out = writer_of(buffer, sizeof buffer);
  double most = 0;
  for (unsigned i = 0; i < count; i++) {
    write_u16(&out, DATA << 8 | (i == 0 ? first_flags : flags));
    write_u16(&out, 16 + size);
    write_u32(&out, peer->last_tsn + (i + 1) * tsn_step);
    write_u32(&out, flags & FIRST ? i + 1 : 0);  // stream 0, and the message's number
    write_u32(&out, BINARY);
    write_zeros(&out, padded_to_4(size));
    if (writer_room(&out) >= 16 + padded_to_4(size)) continue;
    sim_forge_sctp(peer, written(&out));
    out.size = 0;
    sim_run(200);
    most = MAX_OF(most, heap_growth());
  }
  return most;
}

TEST(a_message_that_never_ends_is_thrown_away_as_it_comes) {
  start_channels();
  CHECK_BETWEEN(flood(10000, 1080, FIRST, 0, 1), 0, 4 * MEBIBYTE);
  CHECK(ours->handle->error && ours->received == 0);
  finish_calls();
}

// Limit: SCTP's receive buffer
TEST(fragments_that_never_join_are_bounded) {
  static const struct {
    size_t size;
    unsigned flags;
    uint32_t tsn_step;
  } floods[] = {{1080, 0, 2},           {1, 0, 2},         {1, FIRST, 1},
                {1, FIRST | LAST, 1},   {1, UNORDERED, 2}, {1080, FIRST | LAST, 1},
                {1080, FIRST | LAST, 2}};
  for (size_t i = 0; i < COUNT_OF(floods); i++) {
    start_channels();
    double cost = flood(floods[i].size > 1 ? 5000 : 20000, floods[i].size, floods[i].flags,
                        floods[i].flags, floods[i].tsn_step);
    CHECK_BETWEEN(cost, 0, 5 * MEBIBYTE);
    finish_calls();
  }
}

static void start_interleaved(void) {
  start_calls(WEIR_CODEC_OPUS);
  sim_start_sctp(victim, peer);
  peer->node->in.down = true;
  heap_before = __sanitizer_get_current_allocated_bytes();
}

static void forge_fragment(uint16_t stream, uint32_t fsn, bool last) {
  uint8_t buffer[20 + 1024];
  writer out = writer_of(buffer, sizeof buffer);
  write_u16(&out, I_DATA << 8 | (fsn == 0 ? FIRST : 0) | (last ? LAST : 0));
  write_u16(&out, sizeof buffer);
  write_u32(&out, ++peer->last_tsn);
  write_u64(&out, (uint64_t)stream << 48);
  write_u32(&out, fsn == 0 ? BINARY : fsn);
  write_zeros(&out, 1024);
  sim_forge_sctp(peer, written(&out));
}

// Limit: Messages that the peer has begun and not finished
TEST(interleaved_messages_may_outgrow_the_window_up_to_their_own_bound) {
  static const uint16_t counts[] = {60, 70};
  for (size_t i = 0; i < COUNT_OF(counts); i++) {
    sim_channel *channels[70];
    start_interleaved();
    for (uint16_t stream = 0; stream < counts[i]; stream++) {
      channels[stream] =
          sim_channel_open(victim, (weir_channel_settings){.stream = stream, .negotiated = true});
    }
    for (uint32_t fsn = 0; fsn < 256; fsn++) {
      for (uint16_t stream = 0; stream < counts[i]; stream++) {
        forge_fragment(stream, fsn, fsn == 255);
        sim_run(fsn == 255 ? 20 * WEIR_MS : 10);
        sim_channel_return_credit(channels[stream]);
      }
      CHECK_BETWEEN(weir_usage_get().bytes, 0, 17 * MEBIBYTE);
    }
    unsigned whole = 0;
    for (uint16_t stream = 0; stream < counts[i]; stream++) {
      CHECK(channels[stream]->received == !channels[stream]->handle->error);
      whole += channels[stream]->received;
    }
    CHECK_EQUAL(whole, MIN_OF(counts[i], 63));
    finish_calls();
  }
}

// Limit: Gaps among the chunks that have arrived
TEST(a_chunk_that_would_open_too_many_gaps_is_not_taken) {
  start_channels();
  flood(2000, 1, UNORDERED, UNORDERED, 2);
  sim_run(WEIR_SECOND);
  CHECK_EQUAL(victim->connection->association->endpoint.receiver.tsns.run_count, 256);
  finish_calls();
}

// Limit: Chunks that the peer has not acknowledged
TEST(tiny_messages_wait_for_room_on_the_scoreboard) {
  start_channels();
  recovery *state = &peer->connection->association->endpoint.sender.recovery;
  peer->node->in.down = true;
  state->peer_window = UINT32_MAX;
  state->congestion.window = state->congestion.pacing_budget = 1e9;
  for (int i = 0; i < 20000; i++) sim_channel_send(theirs, 4);
  sim_run(WEIR_MS);
  CHECK_EQUAL(ring_count(&state->board.chunks), 16384);
  peer->node->in.down = false;
  while (ours->received < 20000) {
    sim_channel_return_credit(ours);
    RUN_UNTIL(ours->credit_used > 0, 5 * WEIR_SECOND);
  }
  finish_calls();
}

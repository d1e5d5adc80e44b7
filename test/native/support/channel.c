#include "support/channel.h"

#include <stdlib.h>

#include "connection/connection.h"
#include "sctp/chunk.h"

static sim_channel *create(sim_peer *peer, const weir_channel_settings *settings) {
  sim_channel *channel = calloc(1, sizeof *channel);
  CHECK(channel);
  channel->peer = peer;
  channel->settings = *settings;
  test_touch(settings->label);
  test_touch(settings->protocol);
  size_t kept = MIN_OF(settings->label.size, sizeof channel->label - 1);
  if (kept > 0) memcpy(channel->label, settings->label.data, kept);
  list_append(&peer->channels, &channel->link);
  return channel;
}

static void on_connected(void *user, unsigned max_channels) {
  ((sim_peer *)user)->max_channels = max_channels;
}

static void on_sctp_closed(void *user, const char *error, int cause) {
  (void)cause;
  ((sim_peer *)user)->sctp_closed = true;
  ((sim_peer *)user)->sctp_failed = error != NULL;
  sim_peer_note_error(user, error);
}

static void on_flushed(void *user, uint32_t ticket, weir_flush_result result) {
  ((sim_peer *)user)->flushed = ticket;
  ((sim_peer *)user)->flush_result = result;
}

static void *on_data_channel(void *user, weir_channel *handle, const weir_channel_settings *how) {
  sim_peer *peer = user;
  peer->accepted = create(peer, how);
  peer->accepted->handle = handle;
  peer->accepted->open = true;
  peer->accepted->credit_used = WEIR_CHANNEL_COST + how->label.size + how->protocol.size;
  return peer->accepted;
}

static void on_open(void *user) {
  ((sim_channel *)user)->open = true;
}
static void on_closing(void *user) {
  ((sim_channel *)user)->closing = true;
}
static void on_discarded(void *user) {
  ((sim_channel *)user)->discarded = true;
}
static void on_sent(void *user, size_t bytes) {
  ((sim_channel *)user)->buffered_bytes -= bytes;
}

static void on_close(void *user, const char *error) {
  sim_channel *channel = user;
  CHECK(!channel->closed);
  channel->closed = true;
  channel->failed = error != NULL;
  sim_peer_note_error(channel->peer, error);
}

static void check_message(sim_channel *channel, weir_bytes message) {
  reader in = reader_of(message);
  uint32_t number = read_u32(&in);
  CHECK(!in.failed);
  CHECK(in.left == 0 ||
        (in.at[0] == (uint8_t)number && memcmp(in.at, in.at + 1, in.left - 1) == 0));
  if (channel->on_message) channel->on_message(channel, number, message.size);
  channel->out_of_order += number < channel->next_expected;
  channel->next_expected = number + 1;
}

static void on_message(void *user, weir_frame *message) {
  sim_channel *channel = user;
  CHECK(!channel->closed && message->size <= WEIR_MAX_MESSAGE_BYTES);
  if (!channel->peer->takes_anything)
    check_message(channel, bytes_of(message->data, message->size));
  channel->received++;
  channel->received_bytes += message->size;
  channel->credit_used += weir_frame_cost(message);
}

void sim_add_channel_callbacks(weir_callbacks *callbacks) {
  callbacks->on_sctp_connected = on_connected;
  callbacks->on_sctp_closed = on_sctp_closed;
  callbacks->on_flushed = on_flushed;
  callbacks->on_data_channel = on_data_channel;
  callbacks->on_open = on_open;
  callbacks->on_message = on_message;
  callbacks->on_sent = on_sent;
  callbacks->on_discarded = on_discarded;
  callbacks->on_closing = on_closing;
  callbacks->on_close = on_close;
}

enum { SCTP_PORT = 5000 };

void sim_peer_start_sctp(sim_peer *peer) {
  weir_connection_start_sctp(
      peer->connection, peer->transport,
      &(weir_sctp_settings){.local_port = SCTP_PORT, .remote_port = SCTP_PORT});
}

void sim_offer_sctp(sim_peer *a, sim_peer *b, sim_sctp how) {
  sim_peer *peers[] = {a, b};
  uint8_t buffers[2][WEIR_MAX_SCTP_INIT_BYTES];
  weir_bytes inits[2];
  for (size_t i = 0; i < 2; i++) {
    sctp_init init = sctp_init_create();
    init.extensions &= ~how.without;
    if (how.tsn) init.tsn = how.tsn;
    peers[i]->last_tsn = init.tsn - 1;
    writer out = writer_of(buffers[i], sizeof buffers[i]);
    sctp_init_write_chunk(&out, &init);
    inits[i] = written(&out);
  }
  for (size_t i = 0; i < 2; i++) {
    weir_sctp_settings settings = {
        .local_port = SCTP_PORT, .remote_port = SCTP_PORT, .local_init = inits[i]};
    if (how.snap) settings.remote_init = inits[1 - i];
    weir_connection_start_sctp(peers[i]->connection, peers[i]->transport, &settings);
  }
}

void sim_start_sctp_with(sim_peer *a, sim_peer *b, sim_sctp how) {
  sim_offer_sctp(a, b, how);
  RUN_UNTIL(a->max_channels && b->max_channels, 30 * WEIR_SECOND);
}

void sim_start_sctp(sim_peer *a, sim_peer *b) {
  sim_start_sctp_with(a, b, (sim_sctp){0});
}

sim_channel *sim_channel_open(sim_peer *peer, weir_channel_settings settings) {
  sim_channel *channel = create(peer, &settings);
  channel->handle = weir_channel_open(peer->connection, &settings, channel);
  CHECK(channel->handle);
  return channel;
}

void sim_channel_send(sim_channel *channel, size_t size) {
  weir_frame *message = weir_frame_create(size);
  CHECK(message);
  writer out = writer_of(memset(message->data, (uint8_t)channel->sent, size), size);
  write_u32(&out, channel->sent++);
  channel->buffered_bytes += size;
  weir_channel_send(channel->handle, message);
}

void sim_channel_return_credit(sim_channel *channel) {
  weir_connection_return_credit(channel->peer->connection, channel->credit_used);
  channel->credit_used = 0;
}

// The linker's --wrap shows what each peer's SCTP sends.
// NOLINTBEGIN(bugprone-reserved-identifier)
void __real_dtls_session_send(dtls_session *session, weir_bytes data);
void __wrap_dtls_session_send(dtls_session *session, weir_bytes data);

void __wrap_dtls_session_send(dtls_session *session, weir_bytes data) {
  sim_peer *peer = sim_peer_with(session);
  reader in = chunks_of(data);
  for (chunk next; peer && next_chunk(&in, &next);) {
    if (next.type == DATA || next.type == I_DATA) peer->last_tsn = read_u32(&next.body);
  }
  unsigned copies = peer && peer->sctp_filter ? peer->sctp_filter(peer, data) : 1;
  while (copies-- > 0) __real_dtls_session_send(session, data);
}

void sim_forge_sctp(sim_peer *from, weir_bytes chunks) {
  uint8_t buffer[MAX_DTLS_PAYLOAD_BYTES];
  writer out = writer_of(buffer, sizeof buffer);
  write_u16(&out, SCTP_PORT);
  write_u16(&out, SCTP_PORT);
  write_u32(&out, from->connection->association->endpoint.path.peer_tag);
  write_u32(&out, 0);  // for a checksum
  write_bytes(&out, chunks);
  __real_dtls_session_send(from->transport->dtls, written(&out));
}
// NOLINTEND(bugprone-reserved-identifier)

#include "sctp/association.h"

#include <stdio.h>

#include "base/memory.h"
#include "sctp/channel.h"
#include "weir_frames.h"

static void warn(const association *self, const char *code, const char *message) {
  self->core->callbacks.on_warning(self->user, code, message);
}

static void send_packet(void *user, weir_bytes packet) {
  dtls_session_send(((association *)user)->dtls, packet);
}

static void on_connected(void *user, unsigned streams) {
  association *self = user;
  self->stream_count = streams;
  self->core->callbacks.on_sctp_connected(self->user, streams);
  LIST_EACH(channel, &self->channels, weir_channel, link) channel_start(channel);
}

static void on_message_done(void *user, const sctp_message *message, bool delivered) {
  channel_note_done(user, message, delivered);
}

static bool would_discard(association *self) {
  return self->flushes.unacknowledged_bytes > 0 &&
         (self->stream_count == 0 || !sctp_sender_is_nearly_idle(&self->endpoint.sender));
}

static void close_endpoint(association *self) {
  self->ended = true;
  bool discards = would_discard(self);
  flushes_end(&self->flushes);
  LIST_EACH(channel, &self->channels, weir_channel, link) {
    if (discards) channel_report_discarded(channel);
    channel_destroy(channel);
  }
  sctp_endpoint_close(&self->endpoint);
  timer_stop(&self->work);
}

static void reset_channels(association *self, const weir_frame *streams) {
  if (streams->size == 0) {
    LIST_EACH(channel, &self->channels, weir_channel, link) channel_note_incoming_reset(channel);
  }
  for (reader in = reader_of(weir_frame_bytes(streams)); in.left >= 2;) {
    weir_channel *channel = channel_find(self, read_u16(&in));
    if (channel) channel_note_incoming_reset(channel);
  }
}

// With `all`, even past the credit: the association is ending, and what it holds is bounded.
// Returns false if there was not even memory to tell the peer that a channel has failed.
static bool read_events(association *self, bool all) {
  bool coped = true;
  for (sctp_event event;
       (all || *self->credit > 0) && sctp_endpoint_read(&self->endpoint, &event);) {
    if (event.kind == SCTP_STREAMS_RESET) {
      reset_channels(self, event.frame);
    } else {
      coped &= channel_receive(self, &event);
    }
    weir_frame_unref(event.frame);
  }
  return coped;
}

static void end(void *user, const char *error, int cause) {
  association *self = user;
  if (self->ended) return;
  read_events(self, true);
  close_endpoint(self);
  self->core->callbacks.on_sctp_closed(self->user, error, cause);
}

static void fill_send_buffer(association *self) {
  while (self->buffered < SEND_BUFFER_BYTES && !list_is_empty(&self->unbuffered)) {
    channel_buffer_next(LIST_FRONT(&self->unbuffered, weir_channel, turn));
  }
}

static void on_work(timer *fired) {
  association *self = OWNER(fired, association, work);
  if (!read_events(self, false)) end(self, "out of memory", CAUSE_NONE);
  weir_time deadline = sctp_endpoint_work(&self->endpoint);
  if (self->stream_count > 0) fill_send_buffer(self);
  if (deadline != WEIR_NEVER) timer_start_within(fired, deadline - self->core->now);
  if (sctp_endpoint_has_black_hole(&self->endpoint) && !self->warned_of_black_hole) {
    self->warned_of_black_hole = true;
    warn(self, "mtu-black-hole",
         "small packets reach the peer and full-sized ones do not, so data channels are stalled; "
         "the path must carry IP packets of 1280 bytes, so check the MTU of any tunnel or VPN");
  }
}

association *association_create(weir_core *core, dtls_session *dtls, controller *congestion,
                                const weir_sctp_settings *settings, int64_t *credit, void *user) {
  static const sctp_handlers handlers = {.sender = {channel_take_message, on_message_done},
                                         .send = send_packet,
                                         .on_connected = on_connected,
                                         .on_outgoing_reset = channel_note_outgoing_reset,
                                         .on_closed = end};
  association *self = memory_alloc(sizeof *self);
  if (!self) {
    // The association's error reaches only its channels, and there may be none.
    core->callbacks.on_warning(user, "out-of-memory", "data channels could not be set up");
    return NULL;
  }
  self->core = core;
  self->user = user;
  self->dtls = dtls;
  self->credit = credit;
  sctp_endpoint_init(&self->endpoint, core, congestion, settings, credit, &handlers, self);
  list_init(&self->channels);
  list_init(&self->unbuffered);
  flushes_init(&self->flushes, core, user);
  timer_init(&self->work, core, on_work);
  return self;
}

static void warn_of_discarded_data(association *self) {
  size_t bytes = self->flushes.unacknowledged_bytes;
  char message[160];
  (void)snprintf(message, sizeof message,
                 "closed with %zu bytes of reliable messages that the peer had not acknowledged; "
                 "await flush() first to be sure that they arrive",
                 bytes);
  warn(self, "data-discarded", message);
}

void association_destroy(association *self) {
  if (!self) return;
  sctp_endpoint_work(&self->endpoint);  // a last word sent just before close() gets its one chance
  if (!self->ended) {
    if (would_discard(self)) warn_of_discarded_data(self);
    close_endpoint(self);
  }
  memory_free(self);
}

void association_connect(association *self, weir_time rtt) {
  sctp_endpoint_connect(&self->endpoint, rtt);
  association_schedule(self);
}

void association_receive(association *self, uint8_t *packet, size_t size) {
  sctp_endpoint_receive(&self->endpoint, packet, size);
  association_schedule(self);
}

void association_lose_transport(association *self, const char *error) {
  end(self, error, CAUSE_NONE);
}

void association_note_credit(association *self, size_t returned) {
  sctp_endpoint_note_taken(&self->endpoint, returned);
  association_schedule(self);
}

void association_flush(association *self, uint32_t ticket) {
  sctp_endpoint_hurry(&self->endpoint);
  flushes_add(&self->flushes, ticket);
  association_schedule(self);
}

void association_schedule(association *self) {
  if (!self->ended) timer_start_within(&self->work, 0);
}

#include "sctp/channel.h"

#include "base/memory.h"
#include "frames/frame.h"
#include "sctp/dcep.h"

// RFC 8831 §8. SCTP cannot carry an empty message, so one byte stands in for it.
enum payload_protocol {
  PROTOCOL_DCEP = 50,
  PROTOCOL_TEXT = 51,
  PROTOCOL_BINARY = 53,
  PROTOCOL_EMPTY_TEXT = 56,
  PROTOCOL_EMPTY_BINARY = 57,
};

static const weir_callbacks *callbacks_of(const weir_channel *channel) {
  return &channel->association->core->callbacks;
}

weir_channel *channel_find(association *owner, uint16_t stream) {
  table_entry *entry = table_find(&owner->channels_by_stream, bytes_of(&stream, sizeof stream));
  return entry ? OWNER(entry, weir_channel, entry) : NULL;
}

static weir_channel *create(association *owner, const weir_channel_settings *settings) {
  weir_channel *channel = memory_alloc(sizeof *channel);
  if (!channel) return NULL;
  channel->association = owner;
  channel->settings = *settings;
  channel->settings.label = channel->settings.protocol = (weir_bytes){0};
  table_put(&owner->channels_by_stream, &channel->entry,
            bytes_of(&channel->settings.stream, sizeof settings->stream));
  list_append(&owner->channels, &channel->link);
  return channel;
}

static void drop_first(weir_channel *channel) {
  weir_frame *message = channel->first;
  channel->first = message->next;
  weir_frame_unref(message);
}

void channel_destroy(weir_channel *channel) {
  while (channel->first) drop_first(channel);
  weir_frame_unref(channel->handshake);
  table_remove(&channel->entry);
  list_remove(&channel->link);
  list_remove(&channel->turn);
  memory_free(channel);
}

static void finish(weir_channel *channel) {
  if (channel->user) callbacks_of(channel)->on_close(channel->user, channel->error);
  channel_destroy(channel);
}

static bool has_work(const weir_channel *channel) {
  return channel->handshake || channel->first || (channel->closing && !channel->reset_sent);
}

static void want_turn(weir_channel *channel) {
  association *owner = channel->association;
  if (owner->stream_count == 0 || list_is_linked(&channel->turn) || !has_work(channel)) return;
  list_append(&owner->sending, &channel->turn);
  association_schedule(owner);
}

static void fail(weir_channel *channel, const char *error) {
  if (!channel->error) channel->error = error;
  while (channel->first) drop_first(channel);
  channel->closing = true;
  want_turn(channel);
}

void channel_start(weir_channel *channel) {
  if (channel->settings.stream >= channel->association->stream_count) {
    fail(channel, "the channel's id is beyond the streams that the peer allows");
    return;
  }
  callbacks_of(channel)->on_open(channel->user);
  want_turn(channel);
}

weir_channel *channel_open(association *owner, const weir_channel_settings *settings, void *user) {
  if (owner->ended || channel_find(owner, settings->stream)) return NULL;
  weir_channel *channel = create(owner, settings);
  if (!channel) return NULL;
  channel->user = user;
  channel->acknowledged = settings->negotiated;
  if (!settings->negotiated) {
    channel->handshake = dcep_create_open(settings);
    if (!channel->handshake) {
      channel_destroy(channel);
      return NULL;
    }
  }
  if (owner->stream_count > 0) channel_start(channel);
  return channel;
}

void weir_channel_send(weir_channel *channel, weir_frame *message) {
  if (channel->closing) {
    weir_frame_unref(message);
    return;
  }
  message->next = NULL;
  *(channel->first ? &channel->last->next : &channel->first) = message;
  channel->last = message;
  want_turn(channel);
}

void weir_channel_close(weir_channel *channel) {
  if (channel->association->stream_count == 0) {
    finish(channel);
    return;
  }
  channel->closing = true;
  want_turn(channel);
}

static sctp_message describe(const weir_channel *channel) {
  static const uint8_t filler = 0;
  const weir_channel_settings *settings = &channel->settings;
  const weir_frame *next = channel->handshake ? channel->handshake : channel->first;
  sctp_message message = {.stream = settings->stream,
                          .protocol = PROTOCOL_DCEP,
                          .ordered = true,
                          .bytes = frame_bytes(next)};
  if (channel->handshake) return message;
  message.ordered = settings->ordered || !channel->acknowledged;
  message.reliability = settings->reliability;
  message.limit = settings->limit;
  message.more_follow = next->next != NULL;
  message.protocol = next->text ? PROTOCOL_TEXT : PROTOCOL_BINARY;
  if (next->size == 0) {
    message.protocol = next->text ? PROTOCOL_EMPTY_TEXT : PROTOCOL_EMPTY_BINARY;
    message.bytes = bytes_of(&filler, 1);
  }
  return message;
}

static void send_reset(weir_channel *channel) {
  channel->reset_sent = true;
  list_remove(&channel->turn);
  if (!sctp_endpoint_reset_stream(channel->association->endpoint, channel->settings.stream)) {
    finish(channel);
  }
}

bool channel_send_next(weir_channel *channel) {
  if (!channel->handshake && !channel->first) {
    send_reset(channel);
    return true;
  }
  sctp_message message = describe(channel);
  sctp_outcome outcome = sctp_endpoint_send(channel->association->endpoint, &message);
  if (outcome == SCTP_NO_ROOM) return false;
  if (channel->handshake) {
    weir_frame_unref(channel->handshake);
    channel->handshake = NULL;
  } else {
    callbacks_of(channel)->on_sent(channel->user, channel->first->size);
    drop_first(channel);
  }
  if (outcome == SCTP_REFUSED) fail(channel, "SCTP refused a message");
  list_remove(&channel->turn);
  if (has_work(channel)) list_append(&channel->association->sending, &channel->turn);
  return true;
}

void channel_note_reset(weir_channel *channel, bool incoming) {
  if (!incoming && !channel->reset_sent) return;  // of a channel that had this stream before
  *(incoming ? &channel->incoming_reset : &channel->outgoing_reset) = true;
  if (channel->incoming_reset && channel->outgoing_reset) {
    finish(channel);
  } else if (!channel->closing) {
    callbacks_of(channel)->on_closing(channel->user);
    weir_channel_close(channel);
  }
}

// Nobody here hears of the channel, and the peer sees it close.
static void refuse(association *owner, uint16_t stream, bool out_of_memory) {
  if (out_of_memory) {
    owner->core->callbacks.on_warning(owner->user, "out-of-memory",
                                      "a data channel of the peer's was refused");
  }
  weir_channel *channel = create(owner, &(weir_channel_settings){.stream = stream});
  if (channel) {
    weir_channel_close(channel);
  } else {
    sctp_endpoint_reset_stream(owner->endpoint, stream);
  }
}

static void accept_open(association *owner, uint16_t stream, const weir_frame *message) {
  weir_channel_settings settings = {.stream = stream};
  if (!dcep_parse_open(frame_bytes(message), &settings)) {
    refuse(owner, stream, false);
    return;
  }
  weir_frame *ack = dcep_create_ack();
  weir_channel *channel = ack ? create(owner, &settings) : NULL;
  if (!channel) {
    weir_frame_unref(ack);
    refuse(owner, stream, true);
    return;
  }
  channel->acknowledged = true;
  channel->handshake = ack;
  *owner->credit -= (int64_t)(WEIR_CHANNEL_COST + settings.label.size + settings.protocol.size);
  channel->user = owner->core->callbacks.on_data_channel(owner->user, channel, &settings);
  channel->closing = !channel->user;
  want_turn(channel);
}

void channel_lose_message(association *owner, uint16_t stream, bool too_large) {
  weir_channel *channel = channel_find(owner, stream);
  if (!channel) {
    refuse(owner, stream, !too_large);  // it may have been an OPEN
  } else if (channel->user) {
    fail(channel,
         too_large ? "the peer sent a message of more than 262144 bytes" : "out of memory");
  }
}

static void receive_open(association *owner, uint16_t stream, const weir_frame *message) {
  weir_channel *channel = channel_find(owner, stream);
  // The peer reuses the stream, so it has seen our reset, whose answer must have been lost.
  if (channel && channel->incoming_reset && channel->reset_sent) {
    finish(channel);
    channel = NULL;
  }
  if (!channel) accept_open(owner, stream, message);
}

void channel_receive(association *owner, uint16_t stream, uint32_t protocol, weir_frame *message) {
  if (protocol == PROTOCOL_DCEP && message->data[0] == DCEP_OPEN) {
    receive_open(owner, stream, message);
    return;
  }
  weir_channel *channel = channel_find(owner, stream);
  if (!channel || !channel->user || channel->error) return;
  channel->acknowledged = true;
  bool empty = protocol == PROTOCOL_EMPTY_TEXT || protocol == PROTOCOL_EMPTY_BINARY;
  if (!empty && protocol != PROTOCOL_TEXT && protocol != PROTOCOL_BINARY) return;
  if (empty) message->size = 0;
  message->text = protocol == PROTOCOL_TEXT || protocol == PROTOCOL_EMPTY_TEXT;
  *owner->credit -= (int64_t)weir_frame_cost(message);
  callbacks_of(channel)->on_message(channel->user, message);
}

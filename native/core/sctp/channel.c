#include "sctp/channel.h"

#include "base/memory.h"
#include "sctp/dcep.h"
#include "weir_frames.h"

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

static bool is_reliable(const weir_channel *channel) {
  return channel->settings.reliability == WEIR_RELIABLE;
}

weir_channel *channel_find(association *owner, uint16_t stream) {
  table_entry *entry = table_find(&owner->channels_by_stream, bytes_of(&stream, sizeof stream));
  return entry ? OWNER(entry, weir_channel, entry) : NULL;
}

static void configure(weir_channel *channel, const weir_channel_settings *settings) {
  channel->settings = *settings;
  channel->settings.label = channel->settings.protocol = (weir_bytes){0};
  channel->stream.priority = settings->priority;
}

static weir_channel *create(association *owner, uint16_t stream) {
  weir_channel *channel = memory_alloc(sizeof *channel);
  if (!channel) return NULL;
  channel->association = owner;
  channel->stream.id = stream;
  table_put(&owner->channels_by_stream, &channel->entry,
            bytes_of(&channel->stream.id, sizeof stream));
  list_append(&owner->channels, &channel->link);
  return channel;
}

static void drop_queue(weir_channel *channel) {
  association *owner = channel->association;
  for (bool buffered = true; channel->first;) {
    weir_frame *message = channel->first;
    channel->first = message->next;
    buffered = buffered && message != channel->unbuffered;
    if (buffered) owner->buffered -= weir_frame_cost(message);
    if (is_reliable(channel)) flushes_note_done(&owner->flushes, message, false);
    weir_frame_unref(message);
  }
  channel->unbuffered = NULL;
  list_remove(&channel->turn);
}

void channel_destroy(weir_channel *channel) {
  drop_queue(channel);
  sctp_sender_release_stream(&channel->association->endpoint.sender, &channel->stream);
  weir_frame_unref(channel->handshake);
  table_remove(&channel->entry);
  list_remove(&channel->link);
  memory_free(channel);
}

void channel_report_discarded(const weir_channel *channel) {
  bool undelivered =
      channel->first ||
      sctp_sender_has_undelivered(&channel->association->endpoint.sender, &channel->stream);
  if (undelivered && channel->user && is_reliable(channel)) {
    callbacks_of(channel)->on_discarded(channel->user);
  }
}

static void report_closed(const weir_channel *channel) {
  if (channel->user) callbacks_of(channel)->on_close(channel->user, channel->error);
}

static void finish(weir_channel *channel) {
  report_closed(channel);
  channel_destroy(channel);
}

static void wake(weir_channel *channel) {
  association *owner = channel->association;
  if (owner->stream_count == 0) return;
  sctp_sender_wake_stream(&owner->endpoint.sender, &channel->stream);
  association_schedule(owner);
}

static void start_closing(weir_channel *channel) {
  if (channel->closing) return;
  channel->closing = channel->stream.reset_wanted = true;
  wake(channel);
}

static void fail(weir_channel *channel, const char *error) {
  if (!channel->error) channel->error = error;
  drop_queue(channel);
  start_closing(channel);
}

void channel_start(weir_channel *channel) {
  if (channel->stream.id >= channel->association->stream_count) {
    weir_frame_unref(channel->handshake);
    channel->handshake = NULL;
    channel->incoming_reset = true;  // the peer has nothing to reset
    fail(channel, "the channel's id is beyond the streams that the peer allows");
    return;
  }
  callbacks_of(channel)->on_open(channel->user);
  wake(channel);
}

weir_channel *channel_open(association *owner, const weir_channel_settings *settings, void *user) {
  if (owner->ended || channel_find(owner, settings->stream)) return NULL;
  weir_channel *channel = create(owner, settings->stream);
  if (!channel) return NULL;
  configure(channel, settings);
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
  association *owner = channel->association;
  if (is_reliable(channel)) flushes_note_sent(&owner->flushes, message);
  if (channel->closing || sctp_endpoint_is_shutting_down(&owner->endpoint)) {
    if (is_reliable(channel)) flushes_note_done(&owner->flushes, message, false);
    weir_frame_unref(message);
    return;
  }
  message->timestamp = owner->core->now;
  message->next = NULL;
  *(channel->first ? &channel->last->next : &channel->first) = message;
  channel->last = message;
  if (!channel->unbuffered) {
    channel->unbuffered = message;
    list_append(&owner->unbuffered, &channel->turn);
  }
  wake(channel);
}

void weir_channel_close(weir_channel *channel) {
  if (channel->association->stream_count == 0) {
    finish(channel);
  } else {
    start_closing(channel);
  }
}

void channel_buffer_next(weir_channel *channel) {
  association *owner = channel->association;
  const weir_frame *message = channel->unbuffered;
  owner->buffered += weir_frame_cost(message);
  callbacks_of(channel)->on_sent(channel->user, message->size);
  channel->unbuffered = message->next;
  list_remove(&channel->turn);
  if (channel->unbuffered) list_append(&owner->unbuffered, &channel->turn);
}

bool channel_take_message(sctp_stream *stream, sctp_message *message) {
  static const uint8_t filler = 0;
  weir_channel *channel = OWNER(stream, weir_channel, stream);
  weir_frame *next = channel->handshake ? channel->handshake : channel->first;
  if (!next) return false;
  *message =
      (sctp_message){.frame = next, .bytes = weir_frame_bytes(next), .protocol = PROTOCOL_DCEP};
  if (channel->handshake) {
    channel->handshake = NULL;
    return true;
  }
  // A send buffer that other channels have filled does not hold this one up.
  if (next == channel->unbuffered) channel_buffer_next(channel);
  channel->first = next->next;
  message->unordered = !channel->settings.ordered && channel->acknowledged;
  message->reliability = channel->settings.reliability;
  message->limit = channel->settings.limit;
  message->queued_at = next->timestamp;
  message->protocol = next->text ? PROTOCOL_TEXT : PROTOCOL_BINARY;
  if (next->size == 0) {
    message->protocol = next->text ? PROTOCOL_EMPTY_TEXT : PROTOCOL_EMPTY_BINARY;
    message->bytes = bytes_of(&filler, 1);
  }
  return true;
}

void channel_note_done(association *owner, const sctp_message *message, bool delivered) {
  if (message->protocol == PROTOCOL_DCEP) return;
  owner->buffered -= weir_frame_cost(message->frame);
  if (message->reliability == WEIR_RELIABLE) {
    flushes_note_done(&owner->flushes, message->frame, delivered);
  }
}

void channel_note_outgoing_reset(sctp_stream *stream, bool performed) {
  weir_channel *channel = OWNER(stream, weir_channel, stream);
  if (!channel->closing) return;  // of a channel that had this stream before
  channel->outgoing_reset = true;
  // A peer that would not reset the stream is not going to reset its own.
  if (channel->incoming_reset || !performed) finish(channel);
}

void channel_note_incoming_reset(weir_channel *channel) {
  channel->incoming_reset = true;
  if (channel->outgoing_reset) {
    finish(channel);
  } else if (!channel->closing) {
    callbacks_of(channel)->on_closing(channel->user);
    start_closing(channel);
  }
}

// Nobody here hears of the channel, and the peer sees it close.
static bool refuse(association *owner, weir_channel *channel, bool out_of_memory) {
  if (out_of_memory) {
    owner->core->callbacks.on_warning(owner->user, "out-of-memory",
                                      "a data channel of the peer's was refused");
  }
  if (channel) start_closing(channel);
  return channel != NULL;
}

static bool accept_open(association *owner, weir_channel *channel, const sctp_event *open) {
  weir_channel_settings settings = {.stream = open->stream};
  if (!channel) return refuse(owner, create(owner, open->stream), true);
  if (!dcep_parse_open(weir_frame_bytes(open->frame), &settings) ||
      open->stream >= owner->stream_count) {
    return refuse(owner, channel, false);
  }
  channel->handshake = dcep_create_ack();
  if (!channel->handshake) return refuse(owner, channel, true);
  configure(channel, &settings);
  channel->acknowledged = true;
  *owner->credit -= (int64_t)(WEIR_CHANNEL_COST + settings.label.size + settings.protocol.size);
  channel->user = owner->core->callbacks.on_data_channel(owner->user, channel, &settings);
  if (!channel->user) start_closing(channel);
  wake(channel);
  return true;
}

static bool receive_open(association *owner, weir_channel *channel, const sctp_event *open) {
  if (!channel) return accept_open(owner, create(owner, open->stream), open);
  if (!channel->incoming_reset || !channel->stream.resetting || channel->stream.reset_wanted) {
    return true;
  }
  // The peer reuses the stream, so it has seen our reset, whose answer must have been lost. The
  // new channel takes over the stream, which sends again when the answer comes.
  report_closed(channel);
  channel->user = NULL;
  channel->error = NULL;
  channel->closing = channel->incoming_reset = false;
  return accept_open(owner, channel, open);
}

static bool lose_message(association *owner, weir_channel *channel, const sctp_event *loss) {
  static const char *const errors[] = {
      [SCTP_MESSAGE_TOO_LARGE] = "the peer sent a message of more than 262144 bytes",
      [SCTP_TOO_MUCH_UNFINISHED] = "the peer had more than 16 MiB of unfinished messages",
      [SCTP_OUT_OF_MEMORY] = "out of memory"};
  // It may have been an OPEN.
  if (!channel) return refuse(owner, create(owner, loss->stream), loss->kind == SCTP_OUT_OF_MEMORY);
  fail(channel, errors[loss->kind]);
  return true;
}

bool channel_receive(association *owner, const sctp_event *event) {
  weir_channel *channel = channel_find(owner, event->stream);
  if (event->kind != SCTP_MESSAGE) return lose_message(owner, channel, event);
  weir_frame *message = event->frame;
  uint32_t protocol = event->protocol;
  if (protocol == PROTOCOL_DCEP && message->data[0] == DCEP_OPEN) {
    return receive_open(owner, channel, event);
  }
  if (!channel || !channel->user || channel->error) return true;
  channel->acknowledged = true;
  bool empty = protocol == PROTOCOL_EMPTY_TEXT || protocol == PROTOCOL_EMPTY_BINARY;
  if (!empty && protocol != PROTOCOL_TEXT && protocol != PROTOCOL_BINARY) return true;
  if (empty) message->size = 0;
  message->text = protocol == PROTOCOL_TEXT || protocol == PROTOCOL_EMPTY_TEXT;
  *owner->credit -= (int64_t)weir_frame_cost(message);
  callbacks_of(channel)->on_message(channel->user, message);
  return true;
}

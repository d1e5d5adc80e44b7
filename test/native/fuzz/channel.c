// The data channel protocol: a peer that sends any message on any stream, and resets any stream,
// while we open, use and close channels of our own.
#include "support/channel.h"

#include "connection/connection.h"
#include "fuzz/fuzz.h"
#include "sctp/channel.h"
#include "sctp/dcep.h"
#include "weir_frames.h"

enum action { MESSAGE, LONG_MESSAGE, RESET, OPEN, SEND, CLOSE, TAKE, WAIT };
_Static_assert(WAIT + 1 == CHANNEL_ACTIONS, "fuzz.h counts the actions");
// The argument holds a stream, and above it a payload protocol or a kind of channel.
enum { STREAM_BITS = 7, UNORDERED = 8, NEGOTIATED = 16, FIRST_PROTOCOL = 50 };
enum { DCEP = 0 << 4, TEXT = 1 << 4, BINARY = 3 << 4, EMPTY = 7 << 4 };
enum { MAX_LONG_MESSAGES = 2 };  // they are slow

static sim_peer *us, *them;
static unsigned long_messages;

// The peer's messages carry the step's argument, which overrules what their channel would say.
static bool take_any_message(sctp_stream *stream, sctp_message *message) {
  if (!channel_take_message(stream, message)) return false;
  if (message->frame->key) {
    message->protocol = FIRST_PROTOCOL + (message->frame->ssrc >> 4);
    message->unordered = message->frame->ssrc & UNORDERED;
  }
  return true;
}

void channel_steps_start(sim_peer *ours, sim_peer *theirs) {
  us = ours;
  them = theirs;
  long_messages = 0;
  us->takes_anything = them->takes_anything = true;
  sim_start_sctp_with(us, them, (sim_sctp){.without = SCTP_INTERLEAVING});
  static sctp_sender_handlers handlers;
  sctp_sender *sender = &them->connection->association->endpoint.sender;
  handlers = (sctp_sender_handlers){take_any_message, sender->handlers->on_message_done};
  sender->handlers = &handlers;
}

static uint16_t stream_of(const fuzz_step *step) {
  unsigned stream = step->argument & STREAM_BITS;
  return (uint16_t)(stream == STREAM_BITS ? WEIR_MAX_CHANNELS - 1 : stream);
}

static sim_channel *find_channel(uint16_t stream) {
  LIST_EACH(channel, &us->channels, sim_channel, link) {
    if (channel->settings.stream == stream && !channel->closed) return channel;
  }
  return NULL;
}

static weir_channel *their_channel(uint16_t stream) {
  weir_channel *found = channel_find(them->connection->association, stream);
  if (found) return found;
  return sim_channel_open(them, (weir_channel_settings){.stream = stream, .negotiated = true})
      ->handle;
}

static void send_message(const fuzz_step *step, weir_bytes bytes) {
  if (bytes.size == 0) return;
  weir_frame *message = weir_frame_copy_of(bytes);
  CHECK(message);
  message->key = true;
  message->ssrc = step->argument;
  weir_channel *channel = their_channel(stream_of(step));
  if (channel->user) ((sim_channel *)channel->user)->buffered_bytes += bytes.size;
  weir_channel_send(channel, message);
}

// Each byte of the step stands for 64 KiB, up to just past the limit.
static void send_long_message(const fuzz_step *step) {
  static uint8_t bytes[WEIR_MAX_MESSAGE_BYTES + 1];
  if (step->size > 5 || long_messages++ >= MAX_LONG_MESSAGES) return;
  memcpy(bytes, step->data, step->size);
  send_message(step, bytes_of(bytes, MIN_OF(step->size << 16, sizeof bytes)));
}

static void check_parser(weir_bytes message) {
  weir_channel_settings settings = {0};
  weir_channel_settings again = {0};
  if (!dcep_parse_open(message, &settings)) return;
  weir_frame *open = dcep_create_open(&settings);
  CHECK(open && dcep_parse_open(bytes_of(open->data, open->size), &again));
  CHECK(bytes_equal(again.label, settings.label) && bytes_equal(again.protocol, settings.protocol));
  CHECK(again.ordered == settings.ordered && again.reliability == settings.reliability);
  weir_frame_unref(open);
}

void channel_steps_take(const fuzz_step *step) {
  enum action action = step->action % CHANNEL_ACTIONS;
  if (action == WAIT) sim_run(step_duration(step) / 64);
  if (us->sctp_closed || them->sctp_closed) return;
  sim_channel *channel = find_channel(stream_of(step));
  if (action == MESSAGE) {
    check_parser(step_bytes(step));
    send_message(step, step_bytes(step));
  }
  if (action == LONG_MESSAGE) send_long_message(step);
  if (action == RESET) weir_channel_close(their_channel(stream_of(step)));
  if (action == OPEN && !channel_find(us->connection->association, stream_of(step))) {
    sim_channel_open(us, (weir_channel_settings){.stream = stream_of(step),
                                                 .ordered = !(step->argument & UNORDERED),
                                                 .negotiated = step->argument & NEGOTIATED,
                                                 .reliability = (step->argument >> 5) % 3});
  }
  if (!channel) return;
  if (action == SEND) sim_channel_send(channel, 4 + 8 * step->size);
  if (action == CLOSE) weir_channel_close(channel->handle);
  if (action == TAKE) sim_channel_return_credit(channel);
}

void channel_steps_seed(unsigned first_action) {
  static const struct {
    unsigned action, argument;
    const char *hex;
  } steps[] = {
      {MESSAGE, DCEP | 1, "03 82 0100 000001f4 0002 0001 6869 78"},
      {OPEN, 2, ""},
      {WAIT, 50, ""},
      {MESSAGE, DCEP | 2, "02"},
      {MESSAGE, TEXT | 1, "6869"},
      {MESSAGE, EMPTY | UNORDERED | 2, "00"},
      {MESSAGE, BINARY | 2, "000102"},
      {SEND, 1, "0000"},
      {WAIT, 50, ""},
      {TAKE, 1, ""},
      {RESET, 1, ""},
      {CLOSE, 2, ""},
      {WAIT, 70, ""},
      {MESSAGE, DCEP | 1, "03 00 0100 00000000 0000 0000"},
      {WAIT, 50, ""},
  };
  for (size_t i = 0; i < COUNT_OF(steps); i++) {
    seed_step(first_action + steps[i].action, steps[i].argument, from_hex(steps[i].hex));
  }
  seed_end();
}

static void write_seeds(void) {
  channel_steps_seed(0);
  seed_step(OPEN, NEGOTIATED, (weir_bytes){0});
  seed_step(LONG_MESSAGE, BINARY, from_hex("0000000000"));
  seed_step(WAIT, 200, (weir_bytes){0});
  seed_end();
}

static void start(void) {
  sim_peer *ours = sim_peer_create(NULL);
  sim_peer *theirs = sim_peer_create(NULL);
  sim_connect(ours, theirs);
  channel_steps_start(ours, theirs);
}

const fuzz_target channel_target = {"channel", write_seeds, start, channel_steps_take, sim_finish};

#include "sctp/reassembly.h"

#include "base/memory.h"
#include "sctp/chunk.h"
#include "weir_frames.h"

// Unfinished messages take no more of the window than this. If they could fill it, none would end.
enum { MAX_UNFINISHED_IN_WINDOW = 2 * WEIR_MAX_MESSAGE_BYTES };

// Where a fragment belongs. It is a table's key, so it has no padding.
typedef struct place {
  int64_t position;  // the FSN with interleaving, and otherwise the TSN
  int64_t number;    // of its message
  uint32_t stream, unordered;
} place;

// A message that has been begun, which has a frame, or else a fragment that is parked.
typedef struct piece {
  inbox_item item;
  table_entry entry;
  place place;  // a fragment's own, and for a message that of the fragment it needs
  bool ends;
  uint16_t size;
  uint8_t payload[];
} piece;

void reassembly_init(sctp_reassembly *self, bool interleaved) {
  *self = (sctp_reassembly){.interleaved = interleaved, .window = sctp_window_of()};
  inbox_init(&self->inbox);
}

static piece *find(table *pieces, const place *at) {
  table_entry *entry = table_find(pieces, bytes_of(at, sizeof *at));
  return entry ? OWNER(entry, piece, entry) : NULL;
}

static void hold(sctp_reassembly *self, inbound_stream *stream, piece *held) {
  const weir_frame *frame = held->item.event.frame;
  held->item.cost = sizeof *held + (frame ? weir_frame_cost(frame) : held->size);
  *(frame ? &self->begun_cost : &self->parked_cost) += held->item.cost;
  if (frame) self->begun_filled += sizeof *held + frame->size;
  table_put(frame ? &self->begun : &self->parked, &held->entry,
            bytes_of(&held->place, sizeof held->place));
  if (self->interleaved) {
    heap_push(&stream->unfinished[held->place.unordered], &held->item.node, held->place.number);
  } else {
    heap_push(&self->by_tsn, &held->item.node, held->place.position);
  }
}

static void let_go(sctp_reassembly *self, piece *held) {
  const weir_frame *frame = held->item.event.frame;
  *(frame ? &self->begun_cost : &self->parked_cost) -= held->item.cost;
  if (frame) self->begun_filled -= sizeof *held + frame->size;
  table_remove(&held->entry);
  heap_remove(&held->item.node);
}

static void discard_within(sctp_reassembly *self, heap *pieces, int64_t key) {
  for (heap_node *top = NULL; (top = heap_top_within(pieces, key));) {
    piece *dead = OWNER(top, piece, item.node);
    let_go(self, dead);
    weir_frame_unref(dead->item.event.frame);
    memory_free(dead);
  }
}

static void discard_unfinished(sctp_reassembly *self, inbound_stream *stream) {
  discard_within(self, &stream->unfinished[false], INT64_MAX);
  discard_within(self, &stream->unfinished[true], INT64_MAX);
}

static void end_stream(sctp_reassembly *self, inbound_stream *stream) {
  discard_unfinished(self, stream);
  inbox_end_stream(&self->inbox, stream);
}

void reassembly_release(sctp_reassembly *self) {
  LIST_EACH(stream, &self->inbox.streams, inbound_stream, link) end_stream(self, stream);
  discard_within(self, &self->by_tsn, INT64_MAX);
  inbox_release(&self->inbox);
}

static void lose(sctp_reassembly *self, inbound_stream *stream, piece *message,
                 sctp_event_kind why) {
  weir_frame_unref(message->item.event.frame);
  message->item.event = (sctp_event){.kind = why, .stream = stream->id};
  message->item.cost = sizeof *message;
  inbox_add(&self->inbox, &message->item);
  stream->broken = true;
  discard_unfinished(self, stream);
}

static void finish(sctp_reassembly *self, inbound_stream *stream, piece *message) {
  weir_frame **frame = &message->item.event.frame;
  stream->last_size = (*frame)->size;
  weir_frame_shrink(frame);
  message->item.cost = sizeof *message + weir_frame_cost(*frame);
  sctp_window_note_message(&self->window, (*frame)->size, message->item.cost);
  if (message->place.unordered) {
    inbox_add(&self->inbox, &message->item);
    return;
  }
  if (self->any_reset && message->place.number == 0) {
    inbox_drop_strays(&self->inbox, stream, message->item.tsn, true);
  }
  inbox_add_ordered(&self->inbox, stream, &message->item, message->place.number);
  if (self->interleaved) return;
  // Once every earlier TSN has come or been skipped, a message waits in vain. Some peers leave a
  // stream out of FORWARD TSN.
  int64_t next_tsn = self->cumulative_tsn + 1;
  if (self->any_reset) inbox_drop_strays(&self->inbox, stream, next_tsn, false);
  while (self->any_forward_tsn && stream->waiting.top &&
         OWNER(stream->waiting.top, inbox_item, node)->tsn <= next_tsn) {
    inbox_skip(&self->inbox, stream, stream->waiting.top->key);
  }
}

// Returns SCTP_MESSAGE, or why the message is lost.
static sctp_event_kind append(const sctp_reassembly *self, piece *message, weir_bytes payload) {
  weir_frame **frame = &message->item.event.frame;
  if ((*frame)->size + payload.size > WEIR_MAX_MESSAGE_BYTES) return SCTP_MESSAGE_TOO_LARGE;
  if (!weir_frame_append(frame, payload)) return SCTP_OUT_OF_MEMORY;
  message->place.position++;
  bool fits = self->begun_cost + weir_frame_cost(*frame) <= MAX_UNFINISHED_BYTES;
  return fits || message->ends ? SCTP_MESSAGE : SCTP_TOO_MUCH_UNFINISHED;
}

// Adds the fragment, and those that were parked behind it, to a message that is not held.
static void extend(sctp_reassembly *self, inbound_stream *stream, piece *message,
                   const sctp_fragment *fragment) {
  message->ends = fragment->ends;
  sctp_event_kind outcome = append(self, message, fragment->payload);
  while (outcome == SCTP_MESSAGE && !message->ends) {
    piece *next = find(&self->parked, &message->place);
    if (!next) {
      hold(self, stream, message);
      return;
    }
    let_go(self, next);
    message->ends = next->ends;
    outcome = append(self, message, bytes_of(next->payload, next->size));
    memory_free(next);
  }
  if (outcome == SCTP_MESSAGE) {
    finish(self, stream, message);
  } else {
    lose(self, stream, message, outcome);
  }
}

static bool begin(sctp_reassembly *self, inbound_stream *stream, const sctp_fragment *fragment,
                  place at) {
  // No chunk tells a message's size, but it is likely that of the last, and then it never moves.
  bool guess = !fragment->ends && self->begun_cost == 0;
  weir_frame *frame = weir_frame_create(MAX_OF(fragment->payload.size, guess * stream->last_size));
  piece *message = frame ? memory_alloc(sizeof *message) : NULL;
  if (!message) {
    weir_frame_unref(frame);
    return false;
  }
  frame->size = 0;
  message->item.event = (sctp_event){SCTP_MESSAGE, stream->id, fragment->protocol, frame};
  message->item.tsn = fragment->tsn;
  message->place = at;
  extend(self, stream, message, fragment);
  return true;
}

static bool park(sctp_reassembly *self, inbound_stream *stream, const sctp_fragment *fragment,
                 place at) {
  piece *early = memory_alloc(sizeof *early + fragment->payload.size);
  if (!early) return false;
  early->place = at;
  early->ends = fragment->ends;
  early->size = (uint16_t)fragment->payload.size;
  memcpy(early->payload, fragment->payload.data, early->size);
  hold(self, stream, early);
  return true;
}

static int64_t unwrap_message_id(const sctp_reassembly *self, inbound_stream *stream,
                                 bool unordered, uint32_t number) {
  if (unordered && !self->interleaved) return 0;  // DATA does not number them
  int64_t near = unordered ? stream->highest_unordered : stream->next_ordered;
  int64_t unwrapped = unwrap(MIN_OF(near, MAX_UNWRAPPED), number, self->interleaved ? 32 : 16);
  if (unordered) stream->highest_unordered = MAX_OF(near, unwrapped);
  return unwrapped;
}

bool reassembly_add(sctp_reassembly *self, const sctp_fragment *fragment) {
  inbound_stream *stream = inbox_use_stream(&self->inbox, fragment->stream);
  if (!stream) return false;
  if (stream->broken) return true;
  bool unordered = fragment->unordered;
  place at = {.position = self->interleaved ? fragment->fsn : fragment->tsn,
              .number = unwrap_message_id(self, stream, unordered, fragment->number),
              .stream = stream->id,
              .unordered = unordered};
  int64_t *lowest = unordered ? &stream->lowest_unordered : &stream->next_ordered;
  if (fragment->begins) {
    // A message cannot begin after it was skipped. The skip was meant for the stream as it was
    // before a reset, by a peer that had not yet heard of the reset.
    if (at.number < *lowest && (unordered || !stream->delivered)) *lowest = 0;
    return begin(self, stream, fragment, at);
  }
  piece *message = find(&self->begun, &at);
  if (message) {
    let_go(self, message);
    extend(self, stream, message, fragment);
    return true;
  }
  bool abandoned = self->interleaved && at.number < *lowest;
  return abandoned || park(self, stream, fragment, at);
}

void reassembly_expire(sctp_reassembly *self, int64_t cumulative_tsn) {
  self->cumulative_tsn = cumulative_tsn;
  discard_within(self, &self->by_tsn, cumulative_tsn);
}

bool reassembly_skip(sctp_reassembly *self, uint16_t id, bool unordered, uint32_t number) {
  inbound_stream *stream = inbox_use_stream(&self->inbox, id);
  if (!stream) return false;
  int64_t unwrapped = unwrap_message_id(self, stream, unordered, number);
  discard_within(self, &stream->unfinished[unordered], unwrapped);
  if (unordered) {
    stream->lowest_unordered = MAX_OF(stream->lowest_unordered, unwrapped + 1);
  } else {
    inbox_skip(&self->inbox, stream, unwrapped);
  }
  return true;
}

bool reassembly_reset(sctp_reassembly *self, weir_bytes streams) {
  weir_frame *frame = weir_frame_copy_of(streams);
  inbox_item *item = frame ? memory_alloc(sizeof *item) : NULL;
  if (!item) {
    weir_frame_unref(frame);
    return false;
  }
  if (streams.size == 0) {
    LIST_EACH(stream, &self->inbox.streams, inbound_stream, link) end_stream(self, stream);
  }
  for (reader in = reader_of(streams); in.left >= 2;) {
    inbound_stream *stream = inbox_find_stream(&self->inbox, read_u16(&in));
    if (stream) end_stream(self, stream);
  }
  self->any_reset = true;
  item->event = (sctp_event){.kind = SCTP_STREAMS_RESET, .frame = frame};
  item->cost = sizeof *item + weir_frame_cost(frame);
  inbox_add(&self->inbox, item);
  return true;
}

size_t reassembly_used(const sctp_reassembly *self, double yield) {
  size_t unfinished = (size_t)((double)self->begun_filled / yield);
  if (self->interleaved) unfinished = MIN_OF(unfinished, MAX_UNFINISHED_IN_WINDOW);
  return self->inbox.cost + self->parked_cost + unfinished;
}

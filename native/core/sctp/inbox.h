// Whole messages, put in order for each stream (RFC 9260 §6.5) and queued for the reader. A loss
// holds up nothing but the ordered messages of its own stream.
#ifndef WEIR_SCTP_INBOX_H
#define WEIR_SCTP_INBOX_H

#include "base/heap.h"
#include "base/list.h"
#include "base/table.h"
#include "weir_frames.h"

typedef enum sctp_event_kind {
  SCTP_MESSAGE,
  SCTP_STREAMS_RESET,
  // The rest say why a message was lost. So is all that follows on its stream, until a reset.
  SCTP_MESSAGE_TOO_LARGE,
  SCTP_TOO_MUCH_UNFINISHED,
  SCTP_OUT_OF_MEMORY,
} sctp_event_kind;

typedef struct sctp_event {
  sctp_event_kind kind;
  uint16_t stream;
  uint32_t protocol;
  weir_frame *frame;  // the message, or the list of streams as it came; an empty list means all
} sctp_event;

// From memory_alloc, perhaps as the start of something larger.
typedef struct inbox_item {
  sctp_event event;
  heap_node node;
  struct inbox_item *next;
  int64_t tsn;  // of its first chunk
  size_t cost;  // its memory, with its frame's
} inbox_item;

// Exists from the first use of a stream until it is reset.
typedef struct inbound_stream {
  uint16_t id;
  table_entry entry;
  list link;
  int64_t next_ordered;  // the number of the message that is due
  heap waiting;          // whole messages beyond that one
  bool delivered;        // any ordered message at all
  // For sctp/reassembly:
  bool broken;
  size_t last_size;
  int64_t lowest_unordered, highest_unordered;
  heap unfinished[2];  // with interleaving: by message number, the ordered and the unordered
} inbound_stream;

typedef struct sctp_inbox {
  table streams_by_id;
  list streams;
  inbox_item *first, *last;
  size_t cost;  // of all its items
} sctp_inbox;

void inbox_init(sctp_inbox *inbox);
void inbox_release(sctp_inbox *inbox);

inbound_stream *inbox_find_stream(sctp_inbox *inbox, uint16_t id);
// Makes it if need be. NULL without memory.
inbound_stream *inbox_use_stream(sctp_inbox *inbox, uint16_t id);
// What was waiting on it is queued first.
void inbox_end_stream(sctp_inbox *inbox, inbound_stream *stream);

// Both take the item.
void inbox_add(sctp_inbox *inbox, inbox_item *item);
void inbox_add_ordered(sctp_inbox *inbox, inbound_stream *stream, inbox_item *item, int64_t number);
// Some peers go on sending a closed channel's backlog after they have reset its stream. This drops
// what waits on a stream that has not started again, if it came by this TSN. Without `thorough` it
// stops at the first that did not.
void inbox_drop_strays(sctp_inbox *inbox, inbound_stream *stream, int64_t tsn, bool thorough);
// Stops waiting for the messages up to this one.
void inbox_skip(sctp_inbox *inbox, inbound_stream *stream, int64_t number);
// Hands the frame's reference to the caller.
bool inbox_read(sctp_inbox *inbox, sctp_event *event);

#endif

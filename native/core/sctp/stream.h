// An outgoing stream, and the messages that are sent on it.
#ifndef WEIR_SCTP_STREAM_H
#define WEIR_SCTP_STREAM_H

#include "base/heap.h"
#include "base/list.h"
#include "weir.h"

typedef struct sctp_message {
  weir_frame *frame;  // a reference, which keeps the bytes alive
  weir_bytes bytes;   // at least one
  uint32_t protocol;
  bool unordered;
  weir_reliability reliability;
  uint32_t limit;
  weir_time queued_at;
} sctp_message;

// A message from its first chunk until its last is acknowledged or skipped.
typedef struct sent_message {
  sctp_message message;
  uint16_t stream;
  uint32_t number;      // the SSN or the MID
  unsigned references;  // one for each chunk, and one for the stream while there is more to send
  bool abandoned;
} sent_message;

// Embedded in its owner, which zeroes it and sets the first two fields. Once it has sent anything
// it must stay until its reset is over, or the association is.
typedef struct sctp_stream {
  uint16_t id;
  weir_priority priority;

  sctp_message next;      // taken from the owner; its frame is NULL if there is none
  sent_message *sending;  // what `next` became with its first chunk
  uint32_t offset, fsn;   // of that one's next fragment
  uint32_t numbers[2];    // for the next ordered and unordered message
  int64_t last_tsn;

  heap_node node;  // in the scheduler, or among the streams that wait to be reset
  int64_t virtual_time;
  size_t reserved;  // of the peer's room for unfinished messages

  bool reset_wanted;  // once the owner has no more messages
  bool resetting;     // it sends nothing until the peer has answered
  list link;          // in the request for that
} sctp_stream;

#endif

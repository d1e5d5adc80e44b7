#include "sctp/scheduler.h"

#include "sctp/packet.h"

enum { MAX_SMALL_MESSAGE_BYTES = 16 * 1024 };

// In virtual time. Each priority gets twice the bytes of the one below.
static const int64_t cost_of_a_byte[] = {[WEIR_PRIORITY_VERY_LOW] = 8,
                                         [WEIR_PRIORITY_LOW] = 4,
                                         [WEIR_PRIORITY_MEDIUM] = 2,
                                         [WEIR_PRIORITY_HIGH] = 1};

void scheduler_init(scheduler *self, bool interleaved, uint32_t peer_window) {
  *self = (scheduler){.interleaved = interleaved,
                      .lanes = {{.limit = peer_window / 4}, {.limit = peer_window / 2}}};
}

static scheduler_lane *lane_for(scheduler *self, size_t size) {
  return &self->lanes[size > MAX_SMALL_MESSAGE_BYTES];
}

void scheduler_add(scheduler *self, sctp_stream *stream) {
  size_t size = stream->next.bytes.size;
  bool needs_room = self->interleaved && I_DATA_HEADER_BYTES + size > MAX_CHUNK_BYTES;
  // A stream that had nothing to send has saved nothing up. Such streams go in the order of waking.
  stream->virtual_time = MAX_OF(stream->virtual_time, self->virtual_time);
  heap_push(needs_room ? &lane_for(self, size)->waiting : &self->ready, &stream->node,
            stream->virtual_time);
}

static void admit(scheduler *self, scheduler_lane *lane) {
  while (lane->waiting.top) {
    sctp_stream *stream = OWNER(lane->waiting.top, sctp_stream, node);
    size_t size = stream->next.bytes.size;
    if (lane->reserved > 0 && lane->reserved + size > lane->limit) return;
    lane->reserved += size;
    stream->reserved = size;
    heap_push(&self->ready, &stream->node, stream->virtual_time);
  }
}

sctp_stream *scheduler_pick(scheduler *self) {
  if (self->unfinished) return self->unfinished;
  for (size_t i = 0; i < COUNT_OF(self->lanes); i++) admit(self, &self->lanes[i]);
  return self->ready.top ? OWNER(self->ready.top, sctp_stream, node) : NULL;
}

void scheduler_charge(scheduler *self, sctp_stream *stream, size_t bytes) {
  int64_t start = MAX_OF(stream->virtual_time, self->virtual_time);
  if (!self->unfinished) self->virtual_time = start;
  if (!self->interleaved) self->unfinished = stream;
  stream->virtual_time = start + (int64_t)bytes * cost_of_a_byte[stream->priority];
  heap_push(&self->ready, &stream->node, stream->virtual_time);
}

void scheduler_remove(scheduler *self, sctp_stream *stream) {
  heap_remove(&stream->node);
  lane_for(self, stream->reserved)->reserved -= stream->reserved;
  stream->reserved = 0;
  self->unfinished = NULL;
}

#include "sctp/forward_tsn.h"

enum { FORWARD_HEADER_BYTES = 8, MAX_STREAMS_PER_CHUNK = 64 };

// A run of abandoned chunks, with the last message of each stream and ordering in it.
typedef struct run {
  int64_t last_tsn;
  const sent_message *messages[MAX_STREAMS_PER_CHUNK];
  size_t count;
} run;

void forward_tsn_note_sack(forward_tsn *self, const scoreboard *board, weir_time now,
                           weir_time timeout) {
  if (scoreboard_cumulative(board) >= self->written || now - self->written_at >= timeout) {
    self->due = true;
  }
}

static void advance(forward_tsn *self, const scoreboard *board) {
  self->settled = MAX_OF(self->settled, scoreboard_cumulative(board));
  for (const sent_chunk *sent = NULL; (sent = scoreboard_at(board, self->settled + 1));) {
    if (sent->message->abandoned) {
      self->point = sent->tsn;
      self->due = true;
    } else if (sent->state != CHUNK_ACKED) {
      return;
    }
    self->settled++;
  }
}

// False if the run has no room for it.
static bool note_message(run *found, const sent_message *message) {
  size_t at = 0;
  while (at < found->count &&
         (found->messages[at]->stream != message->stream ||
          found->messages[at]->message.unordered != message->message.unordered)) {
    at++;
  }
  if (at == MAX_STREAMS_PER_CHUNK) return false;
  found->messages[at] = message;
  found->count = MAX_OF(found->count, at + 1);
  return true;
}

static void find_run(const forward_tsn *self, const scoreboard *board, bool interleaved,
                     run *found) {
  int64_t tsn = found->last_tsn + 1;
  while (!scoreboard_at(board, tsn)->message->abandoned) tsn++;
  for (found->count = 0; tsn <= self->point; found->last_tsn = tsn++) {
    const sent_message *message = scoreboard_at(board, tsn)->message;
    bool is_named = interleaved || !message->message.unordered;
    if (!message->abandoned || (is_named && !note_message(found, message))) return;
  }
}

static void write_run(writer *out, const run *found, bool interleaved) {
  size_t start = begin_chunk(out, interleaved ? I_FORWARD_TSN : FORWARD_TSN, 0);
  write_u32(out, (uint64_t)found->last_tsn);
  for (size_t i = 0; i < found->count; i++) {
    const sent_message *message = found->messages[i];
    write_u16(out, message->stream);
    if (interleaved) write_u16(out, message->message.unordered);
    write_uint(out, message->number, interleaved ? 4 : 2);
  }
  end_tlv(out, start);
}

bool forward_tsn_send(forward_tsn *self, const scoreboard *board, bool interleaved, weir_time now,
                      sctp_bundler *bundler) {
  advance(self, board);
  bool due = self->due && self->point > scoreboard_cumulative(board);
  self->due = false;
  if (!due) return false;
  // Each is safe only after those before it, so they go in one packet and start from the first.
  run found = {.last_tsn = scoreboard_cumulative(board)};
  for (bool first = true; found.last_tsn < self->point; first = false) {
    find_run(self, board, interleaved, &found);
    size_t size = FORWARD_HEADER_BYTES + found.count * (interleaved ? 8 : 4);
    if (!first && (self->in_doubt || size > sctp_bundler_room(bundler))) break;
    write_run(sctp_bundler_reserve(bundler, size), &found, interleaved);
    self->written = found.last_tsn;
  }
  self->written_at = now;
  return true;
}

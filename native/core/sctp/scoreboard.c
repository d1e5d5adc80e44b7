#include "sctp/scoreboard.h"

#include "base/memory.h"
#include "sctp/chunk.h"
#include "sctp/window.h"

void scoreboard_start(scoreboard *board, uint32_t initial_tsn) {
  board->chunks = ring_of(sizeof(sent_chunk), MAX_OUTSTANDING_CHUNKS);
  ring_restart(&board->chunks, first_tsn(initial_tsn));
}

void scoreboard_release(scoreboard *board) {
  board->on_done = NULL;
  while (!scoreboard_is_empty(board)) scoreboard_remove_first(board);
  ring_release(&board->chunks);
}

sent_chunk *scoreboard_add(scoreboard *board, sent_message *message, uint32_t offset, size_t size) {
  sent_chunk *sent = ring_push(&board->chunks);
  if (!sent) return NULL;
  sent->message = message;
  sent->offset = offset;
  sent->size = (uint16_t)size;
  sent->tsn = board->chunks.end - 1;
  message->references++;
  return sent;
}

static size_t window_bytes_of(const sent_chunk *sent) {
  if (sent->state != CHUNK_IN_FLIGHT && sent->state != CHUNK_LOST) return 0;
  return sent->size + (sent->offset == 0 ? (size_t)MESSAGE_OVERHEAD_BYTES : 0);
}

static void leave_flight(scoreboard *board, const sent_chunk *sent) {
  sent_chunk *older = scoreboard_at(board, sent->older);
  sent_chunk *newer = scoreboard_at(board, sent->newer);
  *(older ? &older->newer : &board->oldest) = sent->newer;
  *(newer ? &newer->older : &board->newest) = sent->older;
}

static void join_flight(scoreboard *board, sent_chunk *sent) {
  sent_chunk *older = scoreboard_at(board, board->newest);
  *(older ? &older->newer : &board->oldest) = sent->tsn;
  sent->older = board->newest;
  sent->newer = 0;
  sent->order = ++board->last_order;
  board->newest = sent->tsn;
}

void scoreboard_set_state(scoreboard *board, sent_chunk *sent, chunk_state state) {
  if (sent->state == CHUNK_IN_FLIGHT) leave_flight(board, sent);
  if (sent->state == CHUNK_LOST) board->lost_count--;
  if (sent->state == CHUNK_ACKED) board->acked_count--;
  board->window_bytes -= window_bytes_of(sent);
  sent->state = state;
  board->window_bytes += window_bytes_of(sent);
  if (state == CHUNK_IN_FLIGHT) join_flight(board, sent);
  if (state == CHUNK_ACKED) {
    sent->acked_through = sent->tsn;
    board->acked_count++;
  }
  if (state == CHUNK_LOST) {
    board->lost_from = board->lost_count++ == 0 ? sent->tsn : MIN_OF(board->lost_from, sent->tsn);
  }
}

void scoreboard_unref_message(scoreboard *board, sent_message *message) {
  if (--message->references > 0) return;
  if (board->on_done) board->on_done(board->user, &message->message, !message->abandoned);
  weir_frame_unref(message->message.frame);
  memory_free(message);
}

void scoreboard_remove_first(scoreboard *board) {
  sent_chunk *sent = ring_at(&board->chunks, board->chunks.first);
  scoreboard_set_state(board, sent, CHUNK_SKIPPED);
  board->chunks.first++;
  scoreboard_unref_message(board, sent->message);
}

sent_chunk *scoreboard_first_lost(scoreboard *board) {
  if (board->lost_count == 0) return NULL;
  board->lost_from = MAX_OF(board->lost_from, board->chunks.first);
  for (;;) {
    sent_chunk *sent = ring_at(&board->chunks, board->lost_from);
    if (sent->state == CHUNK_LOST) return sent;
    board->lost_from = (sent->state == CHUNK_ACKED ? sent->acked_through : sent->tsn) + 1;
  }
}

sent_chunk *scoreboard_next_to_ack(scoreboard *board, int64_t tsn, int64_t last) {
  while (tsn <= last) {
    sent_chunk *sent = ring_at(&board->chunks, tsn);
    if (sent->state != CHUNK_ACKED) return sent;
    tsn = sent->acked_through + 1;
    sent->acked_through = MAX_OF(sent->acked_through, last);
  }
  return NULL;
}

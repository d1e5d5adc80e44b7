#include "sctp/sender.h"

#include "base/memory.h"
#include "sctp/window.h"

#define RETRY_WITHOUT_MEMORY (50 * WEIR_MS)
// An idle association then gives back the memory of its scoreboard.
#define REST_AFTER (500 * WEIR_MS)

// Less room than this in a packet is not worth a chunk's header.
enum { MIN_FRAGMENT_BYTES = 16 };

typedef enum outcome { SENT, PACKET_FULL, NOTHING_TO_SEND, WINDOW_FULL, NO_MEMORY } outcome;

static weir_time now_of(const sctp_sender *self) {
  return self->recovery.core->now;
}

void sctp_sender_init(sctp_sender *self, const weir_core *core, controller *congestion,
                      const sctp_sender_handlers *handlers, void *user) {
  *self = (sctp_sender){
      .handlers = handlers,
      .controller = congestion,
      .recovery = {.core = core, .board = {.on_done = handlers->on_message_done, .user = user}},
      .fresh_since = WEIR_NEVER,
      .resume_at = WEIR_NEVER};
}

void sctp_sender_release(sctp_sender *self) {
  scoreboard_release(&self->recovery.board);
}

static void take_next_message(sctp_sender *self, sctp_stream *stream) {
  if (self->handlers->take_message(stream, &stream->next)) {
    scheduler_add(&self->scheduler, stream);
  } else if (stream->reset_wanted) {
    stream->reset_wanted = false;
    stream->resetting = true;
    heap_push(&self->drained, &stream->node, stream->last_tsn);
    if (stream->last_tsn > scoreboard_cumulative(&self->recovery.board)) {
      self->recovery.hurried = true;
    }
  }
}

void sctp_sender_wake_stream(sctp_sender *self, sctp_stream *stream) {
  self->fresh_since = MIN_OF(self->fresh_since, now_of(self));
  if (!stream->next.frame && !stream->resetting) take_next_message(self, stream);
}

// The stream has sent all of its message, or given it up.
static void end_message(sctp_sender *self, sctp_stream *stream) {
  scoreboard *board = &self->recovery.board;
  scheduler_remove(&self->scheduler, stream);
  if (stream->sending) {
    scoreboard_unref_message(board, stream->sending);
  } else {
    board->on_done(board->user, &stream->next, false);
    weir_frame_unref(stream->next.frame);
  }
  stream->next = (sctp_message){0};
  stream->sending = NULL;
  stream->offset = stream->fsn = 0;
}

void sctp_sender_release_stream(sctp_sender *self, sctp_stream *stream) {
  if (stream->sending) stream->sending->abandoned = true;
  if (stream->next.frame) end_message(self, stream);
  heap_remove(&stream->node);
  list_remove(&stream->link);
}

sctp_stream *sctp_sender_take_drained(sctp_sender *self) {
  heap_node *top = heap_top_within(&self->drained, scoreboard_cumulative(&self->recovery.board));
  if (!top) return NULL;
  heap_remove(top);
  return OWNER(top, sctp_stream, node);
}

bool sctp_sender_has_undelivered(const sctp_sender *self, const sctp_stream *stream) {
  return stream->next.frame || ring_has(&self->recovery.board.chunks, stream->last_tsn);
}

static bool is_given_up(const sctp_sender *self, const sctp_stream *stream) {
  bool expired =
      now_of(self) > expiry_of(&stream->next) && stream->next.queued_at < self->fresh_since;
  if (!stream->sending) return expired;
  return stream->sending->abandoned || (expired && self->recovery.may_abandon);
}

static bool is_interrupted(const sctp_sender *self, const sctp_stream *stream) {
  const ring *chunks = &self->recovery.board.chunks;
  return self->keeps_runs && !stream->next.unordered && ring_has(chunks, stream->last_tsn) &&
         stream->last_tsn != chunks->end - 1;
}

static void resume_interrupted(sctp_sender *self) {
  int64_t cumulative = scoreboard_cumulative(&self->recovery.board);
  for (heap_node *top = NULL; (top = heap_top_within(&self->interrupted, cumulative));) {
    scheduler_add(&self->scheduler, OWNER(top, sctp_stream, node));
  }
}

// The stream whose turn it is, after messages that have been given up are out of the way.
static outcome pick_stream(sctp_sender *self, sctp_stream **picked) {
  for (sctp_stream *stream = NULL; (stream = scheduler_pick(&self->scheduler));) {
    *picked = stream;
    if (is_interrupted(self, stream)) {
      heap_push(&self->interrupted, &stream->node, stream->last_tsn);
      continue;
    }
    if (!is_given_up(self, stream)) return SENT;
    if (stream->sending) {
      // The peer may have all that was sent of it. A TSN that never comes gives it one to skip.
      sent_chunk *end = scoreboard_add(&self->recovery.board, stream->sending, stream->offset, 0);
      if (!end) return NO_MEMORY;
      stream->sending->abandoned = true;
      stream->last_tsn = end->tsn;
    }
    end_message(self, stream);
    take_next_message(self, stream);
  }
  return NOTHING_TO_SEND;
}

static size_t header_bytes(const sctp_sender *self) {
  return self->scheduler.interleaved ? I_DATA_HEADER_BYTES : DATA_HEADER_BYTES;
}

static void write_chunk(sctp_sender *self, sent_chunk *sent, sctp_bundler *bundler, bool first) {
  const sctp_message *message = &sent->message->message;
  bool interleaved = self->scheduler.interleaved;
  bool begins = sent->offset == 0;
  unsigned flags = (begins ? DATA_BEGIN : 0) | (message->unordered ? DATA_UNORDERED : 0) |
                   (sent->offset + sent->size == message->bytes.size ? DATA_END : 0) |
                   (sent->sack_immediately ? DATA_SACK_IMMEDIATELY : 0);
  writer *out = &bundler->out;
  size_t start = begin_chunk(out, interleaved ? I_DATA : DATA, flags);
  write_u32(out, (uint64_t)sent->tsn);
  write_u16(out, sent->message->stream);
  if (interleaved) write_u16(out, 0);
  write_uint(out, sent->message->number, interleaved ? 4 : 2);
  write_u32(out, interleaved && !begins ? sent->fsn : message->protocol);
  write_bytes(out, bytes_of(message->bytes.data + sent->offset, sent->size));
  end_tlv(out, start);
  recovery_on_sent(&self->recovery, sent,
                   padded_to_4(out->size - start) + (first ? PACKET_OVERHEAD_BYTES : 0));
}

static sent_chunk *cut_chunk(sctp_sender *self, sctp_stream *stream, size_t size) {
  sent_message *message = stream->sending ? stream->sending : memory_alloc(sizeof *message);
  sent_chunk *sent =
      message ? scoreboard_add(&self->recovery.board, message, stream->offset, size) : NULL;
  if (!sent) {
    if (!stream->sending) memory_free(message);
    return NULL;
  }
  if (!stream->sending) {
    stream->sending = message;
    message->message = stream->next;
    message->stream = stream->id;
    message->number = stream->numbers[stream->next.unordered]++;
    message->references++;
  }
  self->priority = stream->priority;
  sent->fsn = stream->fsn++;
  stream->offset += (uint32_t)size;
  stream->last_tsn = sent->tsn;
  scheduler_charge(&self->scheduler, stream, header_bytes(self) + size);
  if (stream->offset == stream->next.bytes.size) {
    end_message(self, stream);
    take_next_message(self, stream);
  }
  return sent;
}

static outcome add_new_chunk(sctp_sender *self, sctp_bundler *bundler, bool first,
                             bool ignores_window) {
  recovery *state = &self->recovery;
  if (ring_count(&state->board.chunks) == MAX_OUTSTANDING_CHUNKS) return WINDOW_FULL;
  sctp_stream *stream = NULL;
  outcome found = pick_stream(self, &stream);
  if (found != SENT) return found;
  size_t header = header_bytes(self);
  size_t room = sctp_bundler_room(bundler);
  size_t size = stream->next.bytes.size - stream->offset;
  if (header + size > room) {
    // Larger messages fill each packet, so that a run of packets can be one system call.
    bool fits_a_packet = header + stream->next.bytes.size <= MAX_CHUNK_BYTES;
    if (fits_a_packet || room < header + MIN_FRAGMENT_BYTES) return PACKET_FULL;
    size = room - header;
  }
  if (!ignores_window && state->board.window_bytes + size > state->peer_window) return WINDOW_FULL;
  sent_chunk *sent = cut_chunk(self, stream, size);
  if (!sent) return NO_MEMORY;
  sent->sack_immediately =
      !scheduler_pick(&self->scheduler) && (sent->offset > 0 || recovery_wants_prompt_sack(state));
  write_chunk(self, sent, bundler, first);
  return SENT;
}

static outcome add_chunk(sctp_sender *self, sctp_bundler *bundler, bool first,
                         bool ignores_window) {
  sent_chunk *lost = recovery_next_lost(&self->recovery);
  if (!lost) return add_new_chunk(self, bundler, first, ignores_window && first);
  if (header_bytes(self) + lost->size > sctp_bundler_room(bundler)) return PACKET_FULL;
  lost->sack_immediately = true;
  write_chunk(self, lost, bundler, first);
  return SENT;
}

// Returns why it stopped.
static outcome send_packet(sctp_sender *self, sctp_bundler *bundler, bool ignores_window) {
  scoreboard *board = &self->recovery.board;
  int64_t before = board->last_order;
  outcome last = SENT;
  while (last == SENT) {
    last = add_chunk(self, bundler, board->last_order == before, ignores_window);
    // Other chunks may have left no room for even the first.
    if (last == PACKET_FULL && board->last_order == before) {
      sctp_bundler_flush(bundler);
      last = SENT;
    }
  }
  if (board->last_order == before) return last;
  recovery_on_packet(&self->recovery, before, bundler->out.size);
  size_t wire_bytes = bundler->out.size - SCTP_COMMON_HEADER_BYTES + PACKET_OVERHEAD_BYTES;
  controller_note_data(self->controller, wire_bytes, self->priority);
  sctp_bundler_flush(bundler);
  return last;
}

static void act_on_timeout(sctp_sender *self, recovery_action action, sctp_bundler *bundler) {
  if (action == RECOVERY_PROBE_PATH) {
    sctp_bundler_add(bundler, HEARTBEAT, empty_heartbeat());
    sctp_bundler_flush(bundler);
  } else if (action != RECOVERY_NOTHING) {
    int64_t before = self->recovery.board.last_order;
    send_packet(self, bundler, action == RECOVERY_PROBE_WINDOW);
    if (self->recovery.board.last_order != before) return;
    recovery_resend_tail(&self->recovery);
    send_packet(self, bundler, false);
  }
}

static bool has_data(sctp_sender *self) {
  return self->recovery.board.lost_count > 0 || self->interrupted.top ||
         scheduler_pick(&self->scheduler);
}

// On a full path that video shares, the transport's controller sets the rate. Two would fight.
static weir_time send_delay(sctp_sender *self) {
  bbr *own = &self->recovery.congestion;
  pacer *shared = &self->controller->pacer;
  weir_time paced = pacer_data_delay(shared);
  if (pacer_is_shared(shared) && pacer_is_on_full_path(shared)) {
    double bdp = bytes_in(shared->pace.total, self->recovery.rack.smoothed_rtt);
    return bbr_yield(own, bdp) ? paced : WEIR_NEVER;
  }
  weir_time delay = bbr_delay(own, now_of(self));
  if (paced > delay) delivery_on_app_limited(&own->delivery);
  return MAX_OF(delay, paced);
}

bool sctp_sender_is_ready(sctp_sender *self) {
  return has_data(self) && self->recovery.board.window_bytes < self->recovery.peer_window &&
         send_delay(self) == 0;
}

static void send_data(sctp_sender *self, sctp_bundler *bundler) {
  recovery *state = &self->recovery;
  weir_time now = now_of(self);
  weir_time delay = 0;
  outcome last = PACKET_FULL;
  while (last == PACKET_FULL && (delay = send_delay(self)) == 0) {
    last = send_packet(self, bundler, false);
  }
  if (last == NO_MEMORY) delay = RETRY_WITHOUT_MEMORY;
  bool waits = delay > 0 && delay != WEIR_NEVER && has_data(self);
  self->resume_at = waits ? now + delay : WEIR_NEVER;
  state->window_blocked = last == WINDOW_FULL;
  if (last == WINDOW_FULL) {
    bbr_on_peer_limited(&state->congestion);
  } else if (last != PACKET_FULL) {
    delivery_on_app_limited(&state->congestion.delivery);
  }
}

static void send_forward_tsn(sctp_sender *self, sctp_bundler *bundler) {
  recovery *state = &self->recovery;
  if (forward_tsn_send(&state->forward, &state->board, self->scheduler.interleaved, now_of(self),
                       bundler) &&
      state->board.oldest == 0) {
    state->active_at = now_of(self);
  }
}

void sctp_sender_send(sctp_sender *self, sctp_bundler *bundler) {
  recovery *state = &self->recovery;
  resume_interrupted(self);
  act_on_timeout(self, recovery_run_timers(state), bundler);
  send_data(self, bundler);
  send_forward_tsn(self, bundler);
  self->fresh_since = WEIR_NEVER;
  if (sctp_sender_is_idle(self)) state->hurried = false;
  if (scoreboard_is_empty(&state->board) && now_of(self) >= state->active_at + REST_AFTER) {
    ring_release(&state->board.chunks);
  }
}

weir_time sctp_sender_deadline(const sctp_sender *self) {
  const recovery *state = &self->recovery;
  weir_time deadline = recovery_deadline(state);
  if (scoreboard_is_empty(&state->board) && state->board.chunks.capacity > 0) {
    deadline = MIN_OF(deadline, state->active_at + REST_AFTER);
  }
  return MIN_OF(deadline, self->resume_at);
}

bool sctp_sender_is_idle(sctp_sender *self) {
  return scoreboard_is_empty(&self->recovery.board) && !has_data(self);
}

bool sctp_sender_is_nearly_idle(sctp_sender *self) {
  const recovery *state = &self->recovery;
  const sent_chunk *first = scoreboard_at(&state->board, state->board.chunks.first);
  return !has_data(self) && state->timeouts == 0 && (!first || first->transmissions == 1) &&
         state->congestion.delivery.in_flight <= state->congestion.packet_bytes;
}

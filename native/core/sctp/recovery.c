#include "sctp/recovery.h"

// How long browsers hold back the SACK for a single packet.
#define PEER_SACK_DELAY (200 * WEIR_MS)
#define TROUBLE_LIFETIME (10 * WEIR_SECOND)

enum {
  FULL_PACKET_BYTES = PACKET_OVERHEAD_BYTES + MAX_CHUNK_BYTES,
  // Chromium reports no more gaps than this, however many there are.
  GAP_BLOCKS_OF_A_FULL_SACK = 20,
};

// What one SACK has brought.
typedef struct news {
  bool progress;
  size_t wire_bytes;
  int64_t timed_order;  // of the latest chunk that was sent only once
  weir_time rtt;        // of that one
  bool prompt;          // the peer did not hold the SACK back
} news;

void recovery_start(recovery *self, uint32_t initial_tsn, uint32_t peer_window, weir_time rtt) {
  scoreboard_start(&self->board, initial_tsn);
  self->rack = rack_of(rtt);
  bbr_init(&self->congestion, self->core->now, rtt, FULL_PACKET_BYTES);
  self->peer_window = peer_window;
  self->reported_through = INT64_MAX;
  self->loss_at = WEIR_NEVER;
}

void recovery_on_sent(recovery *self, sent_chunk *sent, size_t wire_bytes) {
  scoreboard_set_state(&self->board, sent, CHUNK_IN_FLIGHT);
  sent->transmissions++;
  sent->wire_bytes = (uint16_t)wire_bytes;
  sent->mark = bbr_on_sent(&self->congestion, self->core->now, wire_bytes);
  self->active_at = self->core->now;
}

void recovery_on_packet(recovery *self, int64_t after_order, size_t packet_bytes) {
  for (sent_chunk *sent = scoreboard_at(&self->board, self->board.newest);
       sent && sent->order > after_order; sent = scoreboard_at(&self->board, sent->older)) {
    sent->packet_bytes = (uint16_t)packet_bytes;
  }
}

static void set_state(recovery *self, sent_chunk *sent, chunk_state state) {
  if (sent->state == CHUNK_IN_FLIGHT) {
    delivery_leave_flight(&self->congestion.delivery, sent->wire_bytes);
  }
  scoreboard_set_state(&self->board, sent, state);
}

static bool may_resend(const recovery *self, const sent_chunk *sent) {
  const sctp_message *message = &sent->message->message;
  bool out_of_tries =
      message->reliability == WEIR_LIMITED_RETRANSMITS && sent->transmissions > message->limit;
  return !self->may_abandon ||
         !(sent->message->abandoned || out_of_tries || self->core->now > expiry_of(message));
}

static void resend_or_abandon(recovery *self, sent_chunk *sent) {
  if (!may_resend(self, sent)) sent->message->abandoned = true;
  set_state(self, sent, sent->message->abandoned ? CHUNK_SKIPPED : CHUNK_LOST);
}

static bool window_is_closed(const recovery *self) {
  return self->peer_window < MAX_CHUNK_BYTES;
}

static void note_loss(recovery *self, sent_chunk *sent) {
  weir_time now = self->core->now;
  self->troubled_at = now;
  if (!window_is_closed(self)) {
    black_hole_note_lost(&self->black_hole, sent->packet_bytes, sent->mark.sent_at, now);
  }
  resend_or_abandon(self, sent);
}

static void detect_losses(recovery *self) {
  weir_time now = self->core->now;
  for (sent_chunk *oldest = NULL; (oldest = scoreboard_at(&self->board, self->board.oldest));) {
    self->loss_at = rack_lost_at(&self->rack, oldest, now, self->congestion.min_rtt);
    if (self->loss_at > now) return;
    if (oldest->tsn > self->reported_through) {
      scoreboard_set_state(&self->board, oldest, CHUNK_IN_FLIGHT);  // to be judged by a later SACK
    } else {
      note_loss(self, oldest);
      bbr_on_lost(&self->congestion, now, &oldest->mark, oldest->wire_bytes);
    }
  }
  self->loss_at = WEIR_NEVER;
}

// A peer may take back what it reported in a gap block. Its cumulative TSN then stops short of a
// chunk that we hold for acknowledged.
static void undo_reneged(recovery *self) {
  scoreboard *board = &self->board;
  const sent_chunk *first = scoreboard_at(board, board->chunks.first);
  weir_time now = self->core->now;
  if (!first || first->state != CHUNK_ACKED ||
      now < self->reneged_at + rack_timeout(&self->rack, 0)) {
    return;
  }
  self->reneged_at = now;
  for (int64_t tsn = board->chunks.first; tsn < board->chunks.end; tsn++) {
    sent_chunk *sent = scoreboard_at(board, tsn);
    if (sent->state == CHUNK_ACKED) resend_or_abandon(self, sent);
  }
  self->forward = (forward_tsn){0};
}

static void lose_all(recovery *self) {
  for (sent_chunk *oldest = NULL; (oldest = scoreboard_at(&self->board, self->board.oldest));) {
    note_loss(self, oldest);
  }
  self->loss_at = WEIR_NEVER;
  self->forward.due = true;
}

static void acknowledge(recovery *self, sent_chunk *sent, news *brought) {
  weir_time now = self->core->now;
  // Not sent again yet, so it is the first transmission that has arrived after all.
  bool was_late = sent->state != CHUNK_IN_FLIGHT && sent->transmissions == 1;
  if (was_late && self->timeouts == 0) rack_note_mistake(&self->rack, now);
  set_state(self, sent, CHUNK_ACKED);
  if (sent->transmissions == 0) return;
  delivery_on_acked(&self->congestion.delivery, now, &sent->mark, sent->wire_bytes);
  rack_note_acked(&self->rack, sent, now, self->congestion.min_rtt);
  black_hole_note_acked(&self->black_hole, sent->packet_bytes);
  brought->progress = true;
  brought->wire_bytes += sent->wire_bytes;
  brought->prompt |= sent->sack_immediately || brought->wire_bytes > FULL_PACKET_BYTES;
  if (sent->transmissions == 1 && sent->order > brought->timed_order) {
    brought->timed_order = sent->order;
    brought->rtt = MAX_OF(now - sent->mark.sent_at, 1);
  }
}

// False for one from an old SACK, or of a chunk that was never sent.
static bool take_cumulative(recovery *self, uint32_t wire_tsn, news *brought) {
  scoreboard *board = &self->board;
  int64_t tsn = unwrap(scoreboard_cumulative(board), wire_tsn, 32);
  if (tsn < scoreboard_cumulative(board) || tsn >= board->chunks.end) return false;
  while (scoreboard_cumulative(board) < tsn) {
    sent_chunk *sent = scoreboard_at(board, board->chunks.first);
    // The peer may have skipped an abandoned one, which then says nothing of the path.
    bool skipped = sent->message->abandoned && sent->tsn <= self->forward.written;
    if (sent->state != CHUNK_ACKED && !skipped) acknowledge(self, sent, brought);
    set_state(self, sent, CHUNK_ACKED);
    scoreboard_remove_first(board);
    brought->progress = true;
  }
  return true;
}

static void take_gap_blocks(recovery *self, reader blocks, news *brought) {
  scoreboard *board = &self->board;
  int64_t cumulative = scoreboard_cumulative(board);
  bool full = blocks.left >= 4 * (size_t)GAP_BLOCKS_OF_A_FULL_SACK;
  int64_t highest = cumulative;
  int64_t covered = 0;
  while (blocks.left > 0) {
    int64_t first = cumulative + read_u16(&blocks);
    int64_t last = cumulative + read_u16(&blocks);
    first = MAX_OF(first, cumulative + 1);
    last = MIN_OF(last, board->chunks.end - 1);
    covered += MAX_OF(last - first + 1, 0);
    highest = MAX_OF(highest, last);
    for (sent_chunk *sent = NULL; (sent = scoreboard_next_to_ack(board, first, last));) {
      acknowledge(self, sent, brought);
      first = sent->tsn;
    }
  }
  self->reported_through = full ? highest : INT64_MAX;
  self->forward.in_doubt = covered < (int64_t)board->acked_count;
  if (self->forward.in_doubt) undo_reneged(self);
}

static void digest(recovery *self, const news *brought) {
  weir_time now = self->core->now;
  weir_time rtt = brought->prompt || brought->rtt < self->rack.smoothed_rtt ? brought->rtt : 0;
  if (rtt > 0) rack_note_rtt(&self->rack, rtt);
  self->black_hole.heard_at = now;
  if (brought->progress) {
    self->timeouts = 0;
    bbr_on_progress(&self->congestion);
    self->active_at = now;
  }
  detect_losses(self);
  bbr_on_feedback(&self->congestion, now, rtt);
  forward_tsn_note_sack(&self->forward, &self->board, now, self->rack.smoothed_rtt * 5 / 4);
}

void recovery_take_sack(recovery *self, reader body) {
  uint32_t cumulative = read_u32(&body);
  uint32_t window = read_u32(&body);
  size_t block_count = read_u16(&body);
  bool has_duplicates = read_u16(&body) > 0;
  reader blocks = reader_of(read_bytes(&body, 4 * block_count));
  news brought = {.prompt = block_count > 0};
  if (body.failed || !take_cumulative(self, cumulative, &brought)) return;
  take_gap_blocks(self, blocks, &brought);
  bool explained = self->core->now - self->probed_at < rack_timeout(&self->rack, 0);
  if (has_duplicates && !explained) rack_note_mistake(&self->rack, self->core->now);
  if (window_is_closed(self) && window >= MAX_CHUNK_BYTES && self->timeouts > 0) {
    // What probed the closed window was dropped, and its timer has backed off.
    if (!brought.progress) lose_all(self);
    brought.progress = true;
  }
  self->peer_window = window;
  digest(self, &brought);
}

void recovery_take_cumulative(recovery *self, uint32_t tsn) {
  news brought = {0};
  if (take_cumulative(self, tsn, &brought)) digest(self, &brought);
}

static weir_time timeout_at(const recovery *self) {
  if (scoreboard_is_empty(&self->board)) {
    return self->window_blocked ? self->active_at + rack_timeout(&self->rack, 0) : WEIR_NEVER;
  }
  if (self->timeouts > 0) return self->active_at + rack_timeout(&self->rack, self->timeouts - 1);
  const sent_chunk *newest = scoreboard_at(&self->board, self->board.newest);
  bool may_be_held_back = newest && !newest->sack_immediately && !self->hurried &&
                          self->congestion.delivery.in_flight <= FULL_PACKET_BYTES;
  return self->active_at + rack_probe_timeout(&self->rack) + may_be_held_back * PEER_SACK_DELAY;
}

weir_time recovery_deadline(const recovery *self) {
  weir_time timeout = timeout_at(self);
  return MIN_OF(self->loss_at, timeout);
}

recovery_action recovery_run_timers(recovery *self) {
  weir_time now = self->core->now;
  if (self->loss_at <= now) detect_losses(self);
  if (timeout_at(self) > now) return RECOVERY_NOTHING;
  self->active_at = self->probed_at = now;
  self->timeouts++;
  if (scoreboard_is_empty(&self->board)) return RECOVERY_PROBE_WINDOW;
  self->troubled_at = now;
  self->forward.due = true;
  if (self->timeouts == 1) return RECOVERY_PROBE_TAIL;
  undo_reneged(self);
  lose_all(self);
  bbr_on_timeout(&self->congestion);
  return window_is_closed(self) ? RECOVERY_NOTHING : RECOVERY_PROBE_PATH;
}

sent_chunk *recovery_next_lost(recovery *self) {
  sent_chunk *lost = NULL;
  while ((lost = scoreboard_first_lost(&self->board)) && !may_resend(self, lost)) {
    resend_or_abandon(self, lost);
  }
  return lost;
}

void recovery_resend_tail(recovery *self) {
  sent_chunk *newest = scoreboard_at(&self->board, self->board.newest);
  if (newest && may_resend(self, newest)) set_state(self, newest, CHUNK_LOST);
}

bool recovery_wants_prompt_sack(const recovery *self) {
  return self->hurried || !self->rack.measured ||
         self->core->now - self->troubled_at < TROUBLE_LIFETIME;
}

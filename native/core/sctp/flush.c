#include "sctp/flush.h"

void flushes_init(flushes *self, const weir_core *core, void *user) {
  *self = (flushes){
      .core = core, .user = user, .waiting = ring_of(sizeof(flush_epoch), WEIR_MAX_FLUSHES)};
}

void flushes_note_sent(flushes *self, weir_frame *message) {
  message->sequence = self->waiting.end;
  self->current.unacknowledged++;
  self->unacknowledged_bytes += message->size;
}

static void report_finished(flushes *self) {
  ring *waiting = &self->waiting;
  while (ring_count(waiting) > 0) {
    const flush_epoch *first = ring_at(waiting, waiting->first);
    if (first->unacknowledged > 0) return;
    self->core->callbacks.on_flushed(self->user, first->ticket,
                                     first->lost ? WEIR_FLUSH_LOST : WEIR_FLUSH_DONE);
    // Every flush that is waiting covers the lost message too.
    if (++waiting->first < waiting->end) {
      ((flush_epoch *)ring_at(waiting, waiting->first))->lost |= first->lost;
    }
  }
  ring_release(waiting);
}

void flushes_note_done(flushes *self, const weir_frame *message, bool delivered) {
  if (self->ended) return;
  bool awaited = ring_has(&self->waiting, message->sequence);
  flush_epoch *epoch = awaited ? ring_at(&self->waiting, message->sequence) : &self->current;
  epoch->unacknowledged--;
  epoch->lost |= !delivered;
  self->unacknowledged_bytes -= message->size;
  if (awaited) report_finished(self);
}

void flushes_add(flushes *self, uint32_t ticket) {
  flush_epoch *epoch = ring_push(&self->waiting);
  if (!epoch) {
    self->core->callbacks.on_flushed(self->user, ticket, WEIR_FLUSH_REFUSED);
    return;
  }
  *epoch = self->current;
  epoch->ticket = ticket;
  epoch->lost |= self->ended && self->unacknowledged_bytes > 0;
  self->current = (flush_epoch){0};
  report_finished(self);
}

static void give_up(flush_epoch *epoch) {
  epoch->lost |= epoch->unacknowledged > 0;
  epoch->unacknowledged = 0;
}

void flushes_end(flushes *self) {
  self->ended = true;
  for (int64_t i = self->waiting.first; i < self->waiting.end; i++) {
    give_up(ring_at(&self->waiting, i));
  }
  give_up(&self->current);
  report_finished(self);
}

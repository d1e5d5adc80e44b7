#include "codec/packet_queue.h"

#include "base/util.h"

// 5 s of 10 ms packets: the longest jitterBufferTarget, and the most jitter on top.
enum { MAX_PACKETS = 512 };
// Room before the first packet to arrive, for earlier ones that were reordered.
enum { FIRST_OVERTAKEN = 4 };

static held_packet *at(const packet_queue *self, int64_t sequence) {
  return ring_at(&self->slots, sequence);
}

void packet_queue_init(packet_queue *self) {
  *self = (packet_queue){.slots = ring_of(sizeof(held_packet), MAX_PACKETS)};
}

void packet_queue_release(packet_queue *self) {
  packet_queue_advance(self, self->slots.end);
  ring_release(&self->slots);
}

void packet_queue_advance(packet_queue *self, int64_t sequence) {
  for (; self->slots.first < MIN_OF(sequence, self->slots.end); self->slots.first++) {
    weir_frame_unref(at(self, self->slots.first)->frame);
  }
  if (sequence > self->slots.end) ring_restart(&self->slots, sequence);
}

static void discard_before(packet_queue *self, int64_t sequence) {
  for (int64_t i = self->slots.first; i < MIN_OF(sequence, self->slots.end); i++) {
    self->discarded += at(self, i)->content.samples > 0;
  }
  packet_queue_advance(self, sequence);
}

void packet_queue_restart(packet_queue *self, int64_t sequence) {
  discard_before(self, self->slots.end);
  ring_restart(&self->slots, sequence - FIRST_OVERTAKEN);
}

bool packet_queue_has_passed(const packet_queue *self, int64_t sequence) {
  return sequence < self->slots.first;
}

void packet_queue_add(packet_queue *self, int64_t sequence, const held_packet *packet) {
  discard_before(self, sequence + 1 - MAX_PACKETS);
  while (self->slots.end <= sequence && ring_push(&self->slots)) {
  }
  if (!ring_has(&self->slots, sequence) || at(self, sequence)->frame) {
    self->discarded += packet->content.samples > 0;
    return;
  }
  *at(self, sequence) = *packet;
  weir_frame_ref(packet->frame);
}

next_packet packet_queue_peek(packet_queue *self) {
  next_packet next = {.sequence = self->slots.first};
  for (; next.sequence < self->slots.end; next.sequence++) {
    const held_packet *held = at(self, next.sequence);
    if (held->content.samples > 0) {
      next.packet = held;
      break;
    }
    next.after_loss |= !held->frame;
    next.after_event |= held->frame && held->frame->codec == WEIR_CODEC_DTMF;
  }
  return next;
}

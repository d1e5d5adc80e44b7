#include "rtp/outbox.h"

#include "base/util.h"

enum {
  // Twice the largest frame, and few enough for a 16-bit sequence number to tell them apart.
  MAX_PACKETS = 16384,
  // Bounds what a flood of NACKs can draw from us.
  MAX_RESENDS = 10,
};

static outgoing *at(const outbox *box, int64_t index) {
  return ring_at(&box->packets, index);
}

void outbox_init(outbox *box, uint16_t first_sequence) {
  *box = (outbox){.packets = ring_of(sizeof(outgoing), MAX_PACKETS)};
  box->next = box->next_resend = first_sequence;
  ring_restart(&box->packets, first_sequence);
}

static void forget_oldest(outbox *box) {
  weir_frame_unref(at(box, box->packets.first++)->frame);
  box->next_resend = MAX_OF(box->next_resend, box->packets.first);
}

void outbox_forget_sent(outbox *box, weir_time sent_before) {
  while (box->packets.first < box->next && at(box, box->packets.first)->sent_at < sent_before) {
    forget_oldest(box);
  }
}

void outbox_truncate(outbox *box, int64_t index) {
  while (box->packets.end > index) {
    const outgoing *packet = at(box, --box->packets.end);
    box->waiting_bytes -= packet->payload.size;
    weir_frame_unref(packet->frame);
  }
}

void outbox_clear(outbox *box) {
  // A number is left out for a frame that is cut short, or the peer would take it for whole.
  bool cuts_frame = outbox_next_frame(box) != box->next;
  outbox_truncate(box, box->next);
  outbox_forget_sent(box, WEIR_NEVER);
  ring_release(&box->packets);
  box->next = box->next_resend = box->next + cuts_frame;
  ring_restart(&box->packets, box->next);
}

bool outbox_add(outbox *box, const outgoing *packet) {
  if (ring_count(&box->packets) == MAX_PACKETS && box->packets.first < box->next)
    forget_oldest(box);
  outgoing *added = ring_push(&box->packets);
  if (!added) return false;
  *added = *packet;
  if (added->frame) weir_frame_ref(added->frame);
  box->waiting_bytes += packet->payload.size;
  return true;
}

outgoing *outbox_take(outbox *box, uint16_t *sequence, bool *again) {
  while (box->next_resend < box->next && !at(box, box->next_resend)->resend) box->next_resend++;
  int64_t index = box->next_resend;
  if (index == box->packets.end) return NULL;
  outgoing *packet = at(box, index);
  *sequence = (uint16_t)index;
  *again = packet->resend;
  packet->resend = false;
  if (!*again) {
    box->next++;
    box->waiting_bytes -= packet->payload.size;
  }
  return packet;
}

void outbox_ask_again(outbox *box, uint16_t sequence, weir_time sent_since,
                      weir_time resent_since) {
  int64_t index = unwrap(box->next, sequence, 16);
  if (index < box->packets.first || index >= box->next) return;
  outgoing *packet = at(box, index);
  if (packet->sent_at > sent_since || packet->resent_at > resent_since) return;
  if (packet->resend || packet->resend_count == MAX_RESENDS) return;
  packet->resend = true;
  packet->resend_count++;
  box->next_resend = MIN_OF(box->next_resend, index);
}

int64_t outbox_next_frame(const outbox *box) {
  int64_t index = box->next;
  while (index < box->packets.end && !at(box, index)->starts_frame) index++;
  return index;
}

weir_time outbox_queued_at(const outbox *box, int64_t index) {
  return ring_has(&box->packets, index) ? at(box, index)->queued_at : WEIR_NEVER;
}

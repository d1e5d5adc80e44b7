// A sender's packets by sequence number: first those that may have to be sent again, then those
// that wait for the pacer. A packet is a reference into its frame, never a copy.
#ifndef WEIR_RTP_OUTBOX_H
#define WEIR_RTP_OUTBOX_H

#include "base/ring.h"
#include "payload/format.h"

typedef struct outgoing {
  weir_frame *frame;  // NULL if the payload is all prefix
  rtp_payload payload;
  uint32_t timestamp;
  uint8_t payload_type, rtx_payload_type;
  bool marker, starts_frame, has_rtx, tracked, resend;
  uint8_t resend_count;
  int16_t orientation;         // or -1
  int32_t transport_sequence;  // as first sent
  weir_time queued_at, sent_at, resent_at;
} outgoing;

typedef struct outbox {
  ring packets;
  int64_t next;         // the first that has not been sent
  int64_t next_resend;  // none before it is marked
  size_t waiting_bytes;
} outbox;

void outbox_init(outbox *box, uint16_t first_sequence);
// Frees everything. Sequence numbers go on from the last one sent.
void outbox_clear(outbox *box);
// Makes room by forgetting old packets. False if it is full of waiting ones, or without memory.
bool outbox_add(outbox *box, const outgoing *packet);
// Returns a packet that was asked for again, or the next new one, or NULL. It stays in the box.
outgoing *outbox_take(outbox *box, uint16_t *sequence, bool *again);
// Marks a packet to be sent again, unless that was done after `resent_since` or it first left after
// `sent_since`.
void outbox_ask_again(outbox *box, uint16_t sequence, weir_time sent_since, weir_time resent_since);
void outbox_forget_sent(outbox *box, weir_time sent_before);
// Drops the waiting packets from `index` on.
void outbox_truncate(outbox *box, int64_t index);
// Where the first frame that has not begun to leave starts.
int64_t outbox_next_frame(const outbox *box);
// When the packet at `index` was queued, or WEIR_NEVER.
weir_time outbox_queued_at(const outbox *box, int64_t index);

#endif

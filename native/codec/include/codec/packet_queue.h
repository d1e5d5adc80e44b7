// The packets that wait in a jitter buffer, by sequence number.
#ifndef WEIR_CODEC_PACKET_QUEUE_H
#define WEIR_CODEC_PACKET_QUEUE_H

#include "base/ring.h"
#include "codec/audio_packet.h"

typedef struct held_packet {
  weir_frame *frame;     // NULL while it is missing
  audio_packet content;  // has no samples if the packet only takes up its number
  int64_t ticks;         // its unwrapped RTP timestamp
  weir_time arrival;
} held_packet;

typedef struct packet_queue {
  ring slots;
  uint64_t discarded;  // packets with audio that were never played
} packet_queue;

void packet_queue_init(packet_queue *self);
void packet_queue_release(packet_queue *self);
// Discards everything, and makes ready for this number and those near it.
void packet_queue_restart(packet_queue *self, int64_t sequence);
bool packet_queue_has_passed(const packet_queue *self, int64_t sequence);
// Takes a reference of its own. When it is full, the oldest go.
void packet_queue_add(packet_queue *self, int64_t sequence, const held_packet *packet);

typedef struct next_packet {
  const held_packet *packet;  // the first with audio, or NULL
  int64_t sequence;
  bool after_loss, after_event;
} next_packet;

next_packet packet_queue_peek(packet_queue *self);
// Gives up on all that come before this number.
void packet_queue_advance(packet_queue *self, int64_t sequence);

#endif

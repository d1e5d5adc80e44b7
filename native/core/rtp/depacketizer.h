// Makes frames of packets that are in order. It gives out only what can be decoded: after a loss,
// video starts again at a keyframe.
#ifndef WEIR_RTP_DEPACKETIZER_H
#define WEIR_RTP_DEPACKETIZER_H

#include "payload/format.h"
#include "rtp/reorder.h"

typedef struct depacketizer {
  // Set by the owner. The frame is borrowed; NULL stands for one that a keyframe would have saved.
  void (*emit)(struct depacketizer *self, weir_frame *frame);
  assembly partial;
  media_packet first;  // of the frame in hand, without its payload
  unsigned packet_count;
  weir_time earliest, latest;  // arrivals of its packets
  bool in_frame, damaged;
  bool synchronized;  // nothing has been lost since the last frame
  weir_codec codec;   // of the last frame
  parameter_sets parameters;
} depacketizer;

void depacketizer_clear(depacketizer *self);
void depacketizer_add(depacketizer *self, const media_packet *packet);
void depacketizer_note_loss(depacketizer *self);

#endif

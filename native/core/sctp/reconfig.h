// Stream resets, which are how a data channel closes (RFC 6525 §5.1.2, §5.2.2; RFC 8831 §6.7).
#ifndef WEIR_SCTP_RECONFIG_H
#define WEIR_SCTP_RECONFIG_H

#include "sctp/receiver.h"
#include "sctp/sender.h"

typedef struct reconfig {
  sctp_sender *sender;
  sctp_receiver *receiver;
  // An outgoing stream has been reset, or else the peer will not do it. It may free the stream.
  void (*on_reset)(sctp_stream *stream, bool performed);
  uint16_t stream_count;  // those that can be reset; 0 if the peer knows no RE-CONFIG

  // Our request. There is one at a time.
  list streams;
  uint32_t number, last_tsn;
  unsigned attempts;
  weir_time retry_at;

  // The peer's requests.
  uint32_t expected;
  uint32_t results[2];  // of the last two, by the low bit of their numbers
  weir_frame *held;     // the streams of the expected one, which waits for this TSN:
  int64_t held_until;

  int64_t lead;  // streams that we have reset, less those that the peer has
} reconfig;

void reconfig_start(reconfig *self, uint32_t local_tsn, uint32_t peer_tsn, uint16_t stream_count);
void reconfig_release(reconfig *self);
void reconfig_take_chunk(reconfig *self, reader body, sctp_bundler *replies);
// Answers the peer's request once the messages that it sent before have all arrived.
void reconfig_answer(reconfig *self, sctp_bundler *replies);
// Sends our request, or sends it again.
void reconfig_request(reconfig *self, sctp_bundler *bundler);
weir_time reconfig_deadline(const reconfig *self);

#endif

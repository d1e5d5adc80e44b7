// Sets up an association (RFC 9260 §5). Both ends send INIT, and whichever exchange finishes first
// serves (§5.2.1). With SNAP the INITs have crossed in SDP, and there is nothing to do.
//
// The cookie exchange proves an address, which DTLS has done already. So COOKIE ACK follows INIT
// ACK at once, and the peer, to which it looks like a quick answer, starts a round trip sooner.
#ifndef WEIR_SCTP_HANDSHAKE_H
#define WEIR_SCTP_HANDSHAKE_H

#include "sctp/init.h"
#include "sctp/packet.h"

typedef struct handshake {
  sctp_init local, peer;  // the peer's tag is 0 until it is known
  bool answered;          // the peer has been sent COOKIE ACK, and may think that it is done
  bool done;
  weir_bytes cookie;  // the peer's, while it is being echoed
  unsigned attempts;
} handshake;

void handshake_release(handshake *self);
// Sends its next chunk, for the first time or again. False when it is time to give up.
bool handshake_send(handshake *self, const sctp_path *path);
void handshake_take_init(handshake *self, reader body, const sctp_path *path);
// Returns whether there is a cookie to send now.
bool handshake_take_init_ack(handshake *self, reader body);
// Returns whether it was ours, and is to be acknowledged.
bool handshake_take_cookie(handshake *self, reader body);
void handshake_take_cookie_ack(handshake *self);
// Any other chunk with our tag, which shows that the peer has had our INIT ACK.
void handshake_take_other(handshake *self);

#endif

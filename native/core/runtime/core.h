// What all the connections of one thread share.
#ifndef WEIR_RUNTIME_CORE_H
#define WEIR_RUNTIME_CORE_H

#include "base/list.h"
#include "base/table.h"
#include "runtime/timer.h"

// The most that DTLS or SRTP puts in a packet. The rest is for a TURN Send indication to an IPv6
// peer, the largest wrapping there is.
enum { MAX_PACKET_BYTES = WEIR_MAX_DATAGRAM - 48 };

struct weir_core {
  weir_callbacks callbacks;
  weir_host host;
  weir_time now;
  weir_time wall_offset;
  heap timers;
  table transactions;  // STUN requests that await an answer, by id
  list shared_ports;
};

#endif

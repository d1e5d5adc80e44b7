#ifndef WEIR_CONNECTION_CONNECTION_H
#define WEIR_CONNECTION_CONNECTION_H

#include "rtp/session.h"
#include "rtp/timeline.h"
#include "sctp/association.h"

struct weir_connection {
  weir_core *core;
  void *user;
  weir_certificate *certificate;
  list transports, senders, receivers;
  timeline timeline;
  association *association;
  weir_transport *sctp_transport;
  int64_t credit;
};

// ICE at the bottom, DTLS on it, and on their keys RTP.
struct weir_transport {
  weir_connection *connection;
  void *user;
  list link;
  ice_agent ice;
  dtls_session *dtls;
  controller controller;
  rtp_session rtp;
  weir_transport_stats stats;
};

#endif

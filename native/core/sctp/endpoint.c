#include "sctp/endpoint.h"

#include <arpa/inet.h>
#include <errno.h>
#include <usrsctp.h>

#include "base/memory.h"
#include "dtls/session.h"
#include "frames/frame.h"
#include "sctp/chunk.h"
#include "sctp/flight_limit.h"
#include "sctp/reset_gate.h"
#include "sctp/stack.h"
#include "sctp/stream_table.h"

// Longer than usrsctp holds back an acknowledgement.
#define REST_AFTER (300 * WEIR_MS)

enum {
  // Each holds a round trip of 400 ms at 40 Mbit/s.
  RECEIVE_BUFFER_BYTES = 2 * 1024 * 1024,
  SEND_BUFFER_BYTES = 2 * 1024 * 1024,
  // usrsctp's MTU leaves out the common header.
  MTU_BYTES = (MAX_DTLS_PAYLOAD_BYTES - SCTP_COMMON_HEADER_BYTES) & ~3,
  READ_BYTES = 64 * 1024,
  MIN_RTO_MS = 400,
  FIRST_RTO_MS = 500,
  MAX_RTO_MS = 3000,
  // With the above, this outlasts any outage that ICE does. It is ICE that gives up on a peer.
  MAX_RETRANSMISSIONS = UINT16_MAX - 1,
  MAX_CONNECT_ATTEMPTS = 20,
  USER_INITIATED_ABORT = 12,
};

struct sctp_endpoint {
  weir_core *core;
  const sctp_handlers *handlers;
  void *user;
  stack_address *address;
  struct socket *socket;
  timer rest;
  bool used;  // since the rest timer was started
  bool holding_back;
  reset_gate gate;
  flight_limit flight;
  stream_table streams;
  weir_frame *partial;  // a message that is being read in pieces
  bool discarding;      // the rest of one that could not be kept
};

static void wake(sctp_endpoint *endpoint) {
  endpoint->used = true;
  stack_wake(endpoint->address);
  if (!timer_is_running(&endpoint->rest)) timer_start(&endpoint->rest, REST_AFTER);
}

static void on_rest(timer *fired) {
  sctp_endpoint *endpoint = OWNER(fired, sctp_endpoint, rest);
  struct sctp_status status = {0};
  socklen_t size = sizeof status;
  stack_enter(endpoint->core);
  bool waiting = !usrsctp_getsockopt(endpoint->socket, IPPROTO_SCTP, SCTP_STATUS, &status, &size) &&
                 (status.sstat_state != SCTP_ESTABLISHED || status.sstat_unackdata > 0);
  if (endpoint->used || waiting) {
    timer_start(fired, REST_AFTER);
  } else {
    stack_rest(endpoint->address);
    stream_table_fold(&endpoint->streams, endpoint->socket);
    flight_limit_release(&endpoint->flight);
  }
  stack_leave();
  endpoint->used = false;
}

static void send_packet(void *user, weir_bytes packet) {
  sctp_endpoint *endpoint = user;
  reset_gate_note_outgoing(&endpoint->gate, packet);
  flight_limit_note_outgoing(&endpoint->flight, packet, endpoint->core->now);
  endpoint->handlers->send(endpoint->user, packet);
}

static void on_ready(void *user) {
  const sctp_endpoint *endpoint = user;
  endpoint->handlers->on_ready(endpoint->user);
}

static bool set(sctp_endpoint *endpoint, int level, int name, const void *value, size_t size) {
  return usrsctp_setsockopt(endpoint->socket, level, name, value, (socklen_t)size) == 0;
}

static bool set_int(sctp_endpoint *endpoint, int level, int name, int value) {
  return set(endpoint, level, name, &value, sizeof value);
}

static bool limit_flight(sctp_endpoint *endpoint) {
  struct sctp_assoc_value most = {SCTP_FUTURE_ASSOC, endpoint->flight.bytes};
  return set(endpoint, IPPROTO_SCTP, SCTP_MAX_CWND, &most, sizeof most);
}

static bool subscribe(sctp_endpoint *endpoint, uint16_t type) {
  struct sctp_event event = {.se_assoc_id = SCTP_ALL_ASSOC, .se_type = type, .se_on = 1};
  return set(endpoint, IPPROTO_SCTP, SCTP_EVENT, &event, sizeof event);
}

static bool configure(sctp_endpoint *endpoint) {
  struct linger abort_on_close = {.l_onoff = 1};
  struct sctp_assoc_value resets = {SCTP_ALL_ASSOC, SCTP_ENABLE_RESET_STREAM_REQ};
  struct sctp_assoc_value round_robin = {SCTP_ALL_ASSOC, SCTP_SS_ROUND_ROBIN};
  struct sctp_initmsg init = {.sinit_num_ostreams = WEIR_MAX_CHANNELS,
                              .sinit_max_instreams = WEIR_MAX_CHANNELS,
                              .sinit_max_attempts = MAX_CONNECT_ATTEMPTS,
                              .sinit_max_init_timeo = MAX_RTO_MS};
  struct sctp_rtoinfo rto = {
      .srto_initial = FIRST_RTO_MS, .srto_max = MAX_RTO_MS, .srto_min = MIN_RTO_MS};
  struct sctp_assocparams association = {.sasoc_asocmaxrxt = MAX_RETRANSMISSIONS};
  // No heartbeats: ICE's consent checks do their work.
  struct sctp_paddrparams path = {.spp_flags = SPP_HB_DISABLE | SPP_PMTUD_DISABLE,
                                  .spp_pathmtu = MTU_BYTES,
                                  .spp_pathmaxrxt = MAX_RETRANSMISSIONS};
  return usrsctp_set_non_blocking(endpoint->socket, 1) == 0 &&
         usrsctp_set_upcall(endpoint->socket, stack_on_upcall, endpoint->address) == 0 &&
         set(endpoint, SOL_SOCKET, SO_LINGER, &abort_on_close, sizeof abort_on_close) &&
         set_int(endpoint, SOL_SOCKET, SO_RCVBUF, RECEIVE_BUFFER_BYTES) &&
         set_int(endpoint, SOL_SOCKET, SO_SNDBUF, SEND_BUFFER_BYTES) &&
         set_int(endpoint, IPPROTO_SCTP, SCTP_NODELAY, 1) &&
         set_int(endpoint, IPPROTO_SCTP, SCTP_RECVRCVINFO, 1) &&
         // No other message comes between the pieces of one.
         set_int(endpoint, IPPROTO_SCTP, SCTP_FRAGMENT_INTERLEAVE, 0) &&
         set(endpoint, IPPROTO_SCTP, SCTP_ENABLE_STREAM_RESET, &resets, sizeof resets) &&
         set(endpoint, IPPROTO_SCTP, SCTP_PLUGGABLE_SS, &round_robin, sizeof round_robin) &&
         set(endpoint, IPPROTO_SCTP, SCTP_INITMSG, &init, sizeof init) &&
         set(endpoint, IPPROTO_SCTP, SCTP_RTOINFO, &rto, sizeof rto) &&
         set(endpoint, IPPROTO_SCTP, SCTP_ASSOCINFO, &association, sizeof association) &&
         set(endpoint, IPPROTO_SCTP, SCTP_PEER_ADDR_PARAMS, &path, sizeof path) &&
         limit_flight(endpoint) && subscribe(endpoint, SCTP_ASSOC_CHANGE) &&
         subscribe(endpoint, SCTP_STREAM_RESET_EVENT) &&
         subscribe(endpoint, SCTP_PARTIAL_DELIVERY_EVENT);
}

static bool start_connecting(sctp_endpoint *endpoint, uint16_t local_port, uint16_t remote_port) {
  struct sockaddr_conn local = {
      .sconn_family = AF_CONN, .sconn_port = htons(local_port), .sconn_addr = endpoint->address};
  struct sockaddr_conn remote = local;
  remote.sconn_port = htons(remote_port);
  if (usrsctp_bind(endpoint->socket, (struct sockaddr *)&local, sizeof local)) return false;
  return usrsctp_connect(endpoint->socket, (struct sockaddr *)&remote, sizeof remote) == 0 ||
         errno == EINPROGRESS;
}

sctp_endpoint *sctp_endpoint_create(weir_core *core, uint16_t local_port, uint16_t remote_port,
                                    const sctp_handlers *handlers, void *user) {
  static const stack_handlers from_stack = {send_packet, on_ready};
  sctp_endpoint *endpoint = memory_alloc(sizeof *endpoint);
  if (!endpoint) return NULL;
  endpoint->core = core;
  endpoint->handlers = handlers;
  endpoint->user = user;
  flight_limit_init(&endpoint->flight);
  timer_init(&endpoint->rest, core, on_rest);
  stack_enter(core);
  endpoint->address = stack_acquire(core, &from_stack, endpoint);
  if (endpoint->address) {
    wake(endpoint);
    endpoint->socket = usrsctp_socket(AF_CONN, SOCK_STREAM, IPPROTO_SCTP, NULL, NULL, 0, NULL);
  }
  bool started = endpoint->socket && configure(endpoint) &&
                 start_connecting(endpoint, local_port, remote_port);
  stack_leave();
  if (started) return endpoint;
  sctp_endpoint_destroy(endpoint);
  return NULL;
}

void sctp_endpoint_destroy(sctp_endpoint *endpoint) {
  if (!endpoint) return;
  stack_enter(endpoint->core);
  if (endpoint->socket) {
    usrsctp_set_upcall(endpoint->socket, NULL, NULL);
    usrsctp_close(endpoint->socket);
  }
  if (endpoint->address) stack_release(endpoint->address);
  stack_leave();
  timer_stop(&endpoint->rest);
  reset_gate_release(&endpoint->gate);
  flight_limit_release(&endpoint->flight);
  weir_frame_unref(endpoint->partial);
  memory_free(endpoint);
}

static void feed(sctp_endpoint *endpoint, weir_bytes packet) {
  if (!stream_table_admit(&endpoint->streams, endpoint->socket, packet)) return;
  usrsctp_conninput(endpoint->address, packet.data, packet.size, 0);
  // Not left until it rests, or a crowd that joins at once would hold all its tables at once.
  if (ends_handshake(packet)) stream_table_fold(&endpoint->streams, endpoint->socket);
}

void sctp_endpoint_receive(sctp_endpoint *endpoint, uint8_t *packet, size_t size) {
  stack_enter(endpoint->core);
  wake(endpoint);
  weir_time now = endpoint->core->now;
  if (flight_limit_note_incoming(&endpoint->flight, bytes_of(packet, size), now)) {
    limit_flight(endpoint);
  }
  size = reset_gate_filter(&endpoint->gate, packet, size);
  if (size > SCTP_COMMON_HEADER_BYTES) feed(endpoint, bytes_of(packet, size));
  weir_frame *reset = reset_gate_take(&endpoint->gate);
  if (reset) feed(endpoint, frame_bytes(reset));
  stack_leave();
  weir_frame_unref(reset);
}

static void report_association(const sctp_endpoint *endpoint,
                               const struct sctp_assoc_change *change) {
  const sctp_handlers *handlers = endpoint->handlers;
  if (change->sac_state == SCTP_COMM_UP) {
    handlers->on_connected(endpoint->user,
                           MIN_OF(change->sac_inbound_streams, change->sac_outbound_streams));
  } else if (change->sac_state == SCTP_SHUTDOWN_COMP) {
    handlers->on_closed(endpoint->user, NULL, -1);
  } else if (change->sac_state == SCTP_CANT_STR_ASSOC) {
    handlers->on_closed(endpoint->user, "the SCTP association could not be set up", -1);
  } else if (change->sac_state == SCTP_COMM_LOST) {
    // This is how a browser's close() looks.
    bool deliberate = change->sac_error == USER_INITIATED_ABORT;
    handlers->on_closed(endpoint->user, deliberate ? NULL : "the SCTP association was aborted",
                        change->sac_error ? change->sac_error : -1);
  }
}

// A reset that failed is reported like any other: the stream is of no more use either way.
static void report_resets(const sctp_endpoint *endpoint,
                          const struct sctp_stream_reset_event *event, size_t size) {
  size_t count = (size - sizeof *event) / sizeof event->strreset_stream_list[0];
  bool incoming = event->strreset_flags & SCTP_STREAM_RESET_INCOMING_SSN;
  for (size_t i = 0; i < (count > 0 ? count : WEIR_MAX_CHANNELS); i++) {
    uint16_t stream = count > 0 ? event->strreset_stream_list[i] : (uint16_t)i;
    endpoint->handlers->on_stream_reset(endpoint->user, stream, incoming);
  }
}

static void drop_partial(sctp_endpoint *endpoint) {
  weir_frame_unref(endpoint->partial);
  endpoint->partial = NULL;
}

static void notify(sctp_endpoint *endpoint, const union sctp_notification *notice, size_t size) {
  uint16_t type = notice->sn_header.sn_type;
  if (type == SCTP_ASSOC_CHANGE && size >= sizeof notice->sn_assoc_change) {
    report_association(endpoint, &notice->sn_assoc_change);
  } else if (type == SCTP_STREAM_RESET_EVENT && size >= sizeof notice->sn_strreset_event) {
    report_resets(endpoint, &notice->sn_strreset_event, size);
  } else if (type == SCTP_PARTIAL_DELIVERY_EVENT) {
    drop_partial(endpoint);  // its sender gave up on it
    endpoint->discarding = false;
  }
}

static void take_piece(sctp_endpoint *endpoint, const struct sctp_rcvinfo *info, weir_bytes piece,
                       bool last) {
  if (endpoint->discarding) {
    endpoint->discarding = !last;
    return;
  }
  size_t held = endpoint->partial ? endpoint->partial->size : 0;
  bool too_large = held + piece.size > WEIR_MAX_MESSAGE_BYTES;
  if (too_large || !frame_append(&endpoint->partial, piece)) {
    drop_partial(endpoint);
    endpoint->discarding = !last;
    endpoint->handlers->on_message_lost(endpoint->user, info->rcv_sid, too_large);
  } else if (last) {
    weir_frame *message = endpoint->partial;
    endpoint->partial = NULL;
    endpoint->handlers->on_message(endpoint->user, info->rcv_sid, ntohl(info->rcv_ppid), message);
  }
}

bool sctp_endpoint_read(sctp_endpoint *endpoint) {
  union {
    union sctp_notification notice;
    uint8_t bytes[READ_BYTES];
  } buffer;
  struct sctp_rcvinfo info = {0};
  socklen_t info_size = sizeof info;
  unsigned info_type = 0;
  int flags = 0;
  stack_enter(endpoint->core);
  ssize_t size = usrsctp_recvv(endpoint->socket, &buffer, sizeof buffer, NULL, NULL, &info,
                               &info_size, &info_type, &flags);
  stack_leave();
  if (size <= 0) return false;
  if (flags & MSG_NOTIFICATION) {
    notify(endpoint, &buffer.notice, (size_t)size);
  } else {
    take_piece(endpoint, &info, bytes_of(buffer.bytes, (size_t)size), flags & MSG_EOR);
  }
  return true;
}

sctp_outcome sctp_endpoint_send(sctp_endpoint *endpoint, const sctp_message *message) {
  stack_enter(endpoint->core);
  wake(endpoint);
  if (endpoint->holding_back != message->more_follow) {
    endpoint->holding_back = message->more_follow;
    set_int(endpoint, IPPROTO_SCTP, SCTP_NODELAY, !message->more_follow);
  }
  struct sctp_sendv_spa info = {
      .sendv_flags = SCTP_SEND_SNDINFO_VALID,
      .sendv_sndinfo = {.snd_sid = message->stream,
                        .snd_flags = message->ordered ? 0 : SCTP_UNORDERED,
                        .snd_ppid = htonl(message->protocol)}};
  if (message->reliability != WEIR_RELIABLE) {
    bool timed = message->reliability == WEIR_LIMITED_LIFETIME;
    info.sendv_flags |= SCTP_SEND_PRINFO_VALID;
    info.sendv_prinfo.pr_policy = timed ? SCTP_PR_SCTP_TTL : SCTP_PR_SCTP_RTX;
    info.sendv_prinfo.pr_value = message->limit;
  }
  bool sent = stream_table_use(&endpoint->streams, endpoint->socket, message->stream) &&
              usrsctp_sendv(endpoint->socket, message->bytes.data, message->bytes.size, NULL, 0,
                            &info, sizeof info, SCTP_SENDV_SPA, 0) >= 0;
  sctp_outcome failure = errno == EWOULDBLOCK ? SCTP_NO_ROOM : SCTP_REFUSED;
  stack_leave();
  return sent ? SCTP_ACCEPTED : failure;
}

bool sctp_endpoint_reset_stream(sctp_endpoint *endpoint, uint16_t stream) {
  union {
    struct sctp_reset_streams request;
    uint8_t room[sizeof(struct sctp_reset_streams) + sizeof stream];
  } reset = {.request = {.srs_flags = SCTP_STREAM_RESET_OUTGOING, .srs_number_streams = 1}};
  memcpy(reset.room + offsetof(struct sctp_reset_streams, srs_stream_list), &stream, sizeof stream);
  stack_enter(endpoint->core);
  wake(endpoint);
  bool accepted = stream_table_use(&endpoint->streams, endpoint->socket, stream) &&
                  set(endpoint, IPPROTO_SCTP, SCTP_RESET_STREAMS, &reset, sizeof reset);
  stack_leave();
  return accepted;
}

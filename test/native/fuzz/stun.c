// STUN, TURN and TCP framing: an ICE agent whose peer and whose TURN server say what the input
// says. A step may have its message signed and given a live transaction id, as they could.
#include <openssl/evp.h>
#include <stdlib.h>

#include "fuzz/fuzz.h"
#include "ice/gather.h"
#include "stun/message.h"
#include "turn/link.h"

enum action { FRAME, FROM_PEER, FROM_SERVER, WAIT, GATHER, SIGNAL, SEND, ACTIONS };
// A message's argument. Its low bits are the peer's address, or where a stream is cut.
enum { AS_IT_IS = 0x80, UNSIGNED = 0x40, RELAYED = 0x20, OVER_TCP = 0x10, LOW_BITS = 0x0f };
// GATHER's argument.
enum { LITE = 1, RELAY_ONLY = 2, TURN_OVER_TCP = 4, OWN_PORT = 8, ABANDON = 16, CONTROLLING = 32 };
enum { SHARED_PORT = 4000, METHODS = 16, IDS_KEPT = 4 };

struct weir_socket {
  weir_port *port;
  weir_socket_kind kind;
};

static const weir_address here = {{192, 0, 2, 1}, 0, 4}, server = {{192, 0, 2, 2}, 3478, 4};
static const weir_ice_credentials ours = {"ours", "our password"}, theirs = {"peer", "theirs"};
static weir_core *core;
static ice_agent agent;
static weir_transport_stats stats;
static weir_socket *udp, *tcp, *turn;
static bool opening_turn;
static uint8_t ids[METHODS][IDS_KEPT][STUN_ID_BYTES];  // of our requests, newest first
static uint8_t turn_key[16];

static weir_socket *open_socket(void *user, weir_socket_request *request, weir_port *port) {
  (void)user;
  weir_socket *socket = malloc(sizeof *socket);
  CHECK(socket);
  *socket = (weir_socket){port, request->kind};
  request->local.port = SHARED_PORT;
  *(opening_turn ? &turn : request->kind == WEIR_SOCKET_LISTENER ? &tcp : &udp) = socket;
  return socket;
}

static void close_socket(weir_socket *socket) {
  if (udp == socket) udp = NULL;
  if (tcp == socket) tcp = NULL;
  if (turn == socket) turn = NULL;
  free(socket);
}

static void send_packet(weir_socket *socket, const weir_address *to, weir_bytes packet) {
  (void)socket, (void)to;
  CHECK_BETWEEN(packet.size, 1, WEIR_MAX_DATAGRAM);
  reader in = reader_of(packet);
  if (is_channel_data(packet.data[0])) read_u32(&in);
  stun_message message;
  if (!stun_parse(&message, read_rest(&in))) return;
  if (message.method == STUN_SEND && !stun_parse(&message, message.data)) return;
  if (message.kind != STUN_REQUEST) return;
  memmove(ids[message.method][1], ids[message.method][0], sizeof ids[0] - STUN_ID_BYTES);
  memcpy(ids[message.method][0], message.id.data, STUN_ID_BYTES);
}

static bool is_congested(weir_socket *socket) {
  return socket == NULL;
}

static bool find_route(void *user, const weir_address *to, weir_address *local) {
  (void)user, (void)to;
  *local = here;
  return true;
}

static bool on_packet(ice_agent *from, uint8_t *data, size_t size) {
  (void)from;
  test_touch(bytes_of(data, size));
  return size % 2;
}

static void on_peer_seen(ice_agent *from) {
  CHECK(!from->path);
  ice_agent_send_early(from, bytes_of_text("hello"));
}

static void on_path(ice_agent *from) {
  CHECK(from->path);
}

static void on_warning(ice_agent *from, const char *code, const char *message) {
  (void)from;
  CHECK(strlen(code) > 0 && strlen(message) > 0);
}

static void start(void) {
  static const ice_handlers handlers = {on_packet, on_path, on_peer_seen, on_warning};
  static const weir_host host = {NULL,         open_socket,  send_packet,
                                 is_congested, close_socket, find_route};
  static sim_peer record;
  weir_callbacks callbacks = sim_callbacks();
  core = weir_core_create(&callbacks, &host, WEIR_SECOND, 0);
  ice_agent_init(&agent, core, &handlers, &stats, &record);
  memset(ids, 0, sizeof ids);
  static const char secret[] = "user:realm:password";
  if (!turn_key[0]) CHECK(EVP_Digest(secret, strlen(secret), turn_key, NULL, EVP_md5(), NULL));
}

static void finish(void) {
  ice_agent_release(&agent);
  CHECK(weir_core_deadline(core) == WEIR_NEVER && !udp && !tcp && !turn);
  weir_core_destroy(core);
}

static weir_address peer_address(unsigned argument) {
  return (weir_address){{argument & 8 ? 10 : 198, 51, 100, 1}, 1 + (argument & LOW_BITS), 4};
}

// However a stream is cut, it must give the same packets.
static void check_framing(const fuzz_step *step) {
  static framer whole, pieces;
  whole.measure = pieces.measure = step->argument & OVER_TCP ? NULL : turn_message_size;
  whole.broken = pieces.broken = false;
  whole.filled = pieces.filled = 0;
  reader all = reader_of(step_bytes(step));
  for (reader rest = all; rest.left > 0;) {
    reader in = reader_of(read_bytes(&rest, MIN_OF(rest.left, 1U + (step->argument & LOW_BITS))));
    size_t size = 0;
    for (const uint8_t *packet = NULL; (packet = framer_next(&pieces, &in, &size));) {
      size_t expected_size = 0;
      const uint8_t *expected = framer_next(&whole, &all, &expected_size);
      CHECK(expected && bytes_equal(bytes_of(packet, size), bytes_of(expected, expected_size)));
    }
  }
  CHECK(!framer_next(&whole, &all, &(size_t){0}) && whole.broken == pieces.broken);
}

// The first byte of the id in the input says which of our requests is answered.
static void write_message(writer *out, const fuzz_step *step, weir_bytes key) {
  write_bytes(out, step_bytes(step));
  if (step->argument & AS_IT_IS || out->size < STUN_HEADER_BYTES) return;
  uint8_t *id = out->data + STUN_HEADER_BYTES - STUN_ID_BYTES;
  memcpy(id, ids[out->data[1] % METHODS][id[0] % IDS_KEPT], STUN_ID_BYTES);
  write_padding_to_4(out);
  rewrite_u16(out, 2, out->size - STUN_HEADER_BYTES);
  if (!(step->argument & UNSIGNED)) stun_add_integrity(out, key);
}

static void deliver(const weir_socket *socket, const weir_address *from, weir_bytes bytes) {
  uint8_t *copy = exact_copy(bytes);
  if (socket) weir_port_receive(socket->port, from, copy, bytes.size);
  free(copy);
}

static void from_peer(const fuzz_step *step) {
  uint8_t buffer[2 * MAX_FRAMED_BYTES];
  writer out = writer_of(buffer + 4, sizeof buffer - 4);
  bool response = step->size > 0 && step->data[0] & STUN_SUCCESS >> 8;
  write_message(&out, step, bytes_of_text(response ? theirs.password : ours.password));
  weir_address from = peer_address(step->argument);
  if (!(step->argument & RELAYED)) {
    deliver(step->argument & OVER_TCP ? tcp : udp, &from, written(&out));
    return;
  }
  writer header = writer_of(buffer, 4);
  write_u16(&header, 0x4000 + (step->argument & LOW_BITS));
  write_u16(&header, out.size);
  write_padding_to_4(&out);
  deliver(turn, &server, bytes_of(buffer, 4 + out.size));
}

static void from_server(const fuzz_step *step) {
  uint8_t buffer[2 * MAX_FRAMED_BYTES];
  writer out = writer_of(buffer, sizeof buffer);
  write_message(&out, step, bytes_of(turn_key, sizeof turn_key));
  reader in = reader_of(written(&out));
  if (turn && turn->kind == WEIR_SOCKET_STREAM) {
    deliver(turn, &server, read_bytes(&in, MIN_OF(in.left, step->argument & LOW_BITS)));
  }
  deliver(turn, &server, read_rest(&in));
}

static void gather(unsigned how) {
  if (how & ABANDON) {
    ice_agent_abandon(&agent);
    return;
  }
  uint16_t shared = how & OWN_PORT ? 0 : SHARED_PORT;
  ice_agent_start(&agent,
                  &(weir_ice_settings){ours, &here, 1, .udp_port = shared, .tcp_port = shared,
                                       .lite = how & LITE, .relay_only = how & RELAY_ONLY,
                                       .gather_timeout = 5 * WEIR_SECOND});
  opening_turn = true;
  ice_gather_from_server(
      agent.newest, &(weir_ice_server){"turn:server", how & TURN_OVER_TCP ? WEIR_TCP : WEIR_UDP,
                                       server, "user", "password", NULL, NULL});
  opening_turn = false;
  ice_gather_end_servers(agent.newest);
}

static void signal_candidate(unsigned argument) {
  if (!agent.newest) return;
  ice_session_set_remote(agent.newest, &theirs, argument & CONTROLLING);
  ice_session_add_remote(agent.newest, &(weir_candidate){.priority = argument << 20,
                                                         .address = peer_address(argument)});
}

static void take_step(const fuzz_step *step) {
  enum action action = step->action % ACTIONS;
  if (action == FRAME) check_framing(step);
  if (action == FROM_PEER) from_peer(step);
  if (action == FROM_SERVER) from_server(step);
  if (action == GATHER) gather(step->argument);
  if (action == SIGNAL) signal_candidate(step->argument);
  if (action == SEND) ice_agent_send(&agent, bytes_of_text("\x80 media"));
  // Five times as long, to reach the renewal of a channel.
  weir_time end = core->now + (action == WAIT ? 5 * step_duration(step) : 0);
  for (int wakes = 0; wakes < 32 && weir_core_deadline(core) <= end; wakes++) {
    weir_core_advance(core, weir_core_deadline(core));
  }
  weir_core_advance(core, end);
}

#define HEADER "0000 2112a442 000000000000000000000000"
#define ADDRESS "0008 0001 2113 e721c043"

static void seed_call(unsigned how, unsigned path) {
  static const char check[] = "0001" HEADER
                              "0006 0009 6f7572733a70656572 000000 0024 0004 6e0001ff"
                              "802a 0008 0102030405060708 0025 0000";
  seed_step(GATHER, how, (weir_bytes){0});
  seed_step(FROM_PEER, UNSIGNED, from_hex("0101" HEADER "0020" ADDRESS));
  seed_step(FROM_SERVER, UNSIGNED | 3,
            from_hex("0113" HEADER "0009 0008 00000401 6e6f2121 0014 0005 7265616c6d 000000"
                     "0015 0004 6e6f6e63"));
  seed_step(FROM_SERVER, 0, from_hex("0103" HEADER "0016" ADDRESS "000d 0004 00000010"));
  seed_step(SIGNAL, how & CONTROLLING, (weir_bytes){0});
  seed_step(WAIT, 3, (weir_bytes){0});
  seed_step(FROM_SERVER, 0, from_hex("0109" HEADER));
  seed_step(FROM_PEER, path, from_hex(check));
  seed_step(FROM_PEER, path, from_hex("0101" HEADER "0020" ADDRESS));
  seed_step(SEND, 0, (weir_bytes){0});
  seed_step(FROM_SERVER, UNSIGNED, from_hex("0017" HEADER "0012" ADDRESS "0013 0003 800102 00"));
  seed_step(WAIT, 42, (weir_bytes){0});
  seed_step(FROM_SERVER, 0, from_hex("0104" HEADER "000d 0004 00000258"));
  seed_step(FROM_PEER, path, from_hex("0111" HEADER "0009 0004 00000457"));
  seed_end();
}

static void write_seeds(void) {
  seed_call(0, 0);
  seed_call(LITE, OVER_TCP);
  seed_call(OWN_PORT | CONTROLLING, 0);
  seed_call(RELAY_ONLY, RELAYED);
  seed_call(RELAY_ONLY | TURN_OVER_TCP | CONTROLLING, RELAYED);
  seed_step(FRAME, 2, from_hex("4000 0005 0102030405 000000 0001" HEADER));
  seed_step(FRAME, OVER_TCP, from_hex("0002 8000 0000 0014 0001" HEADER));
  seed_end();
}

const fuzz_target stun_target = {"stun", write_seeds, start, take_step, finish};

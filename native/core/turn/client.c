#include "turn/client.h"

#include <openssl/evp.h>
#include <stdio.h>

#include "base/memory.h"
#include "base/random.h"
#include "stun/transaction.h"
#include "turn/link.h"

#define RETRY_INTERVAL (250 * WEIR_MS)
#define REQUEST_TIMEOUT (30 * WEIR_SECOND)
// A channel's permission lasts 5 minutes (§9).
#define CHANNEL_REFRESH_INTERVAL (240 * WEIR_SECOND)
#define CHANNEL_RETRY_DELAY (5 * WEIR_SECOND)
#define ALLOCATION_REFRESH_MARGIN (60 * WEIR_SECOND)

enum {
  FIRST_CHANNEL = 0x4000,
  MAX_PEERS = 256,
  MAX_CHALLENGES = 3,         // in a row, for one request
  MAX_CHALLENGE_BYTES = 763,  // of a realm or a nonce, RFC 8489 §14.9
  UDP_TRANSPORT = 17 << 24,
  LIFETIME_SECONDS = 600,  // to ask for; the server has the last word
  KEY_BYTES = 16,
};

// A request and what repeats it: the allocation's own, or one peer's channel binding.
typedef struct turn_request {
  turn_client *client;
  stun_transaction transaction;
  timer renewal;
  unsigned challenges;
  bool granted;
} turn_request;

typedef struct turn_peer {
  turn_request binding;
  list link;
  weir_address address;
  uint16_t channel;
  bool used;  // since the binding was last renewed
} turn_peer;

typedef struct challenge_text {
  uint8_t data[MAX_CHALLENGE_BYTES];
  size_t size;
} challenge_text;

struct turn_client {
  weir_core *core;
  const turn_handlers *handlers;
  void *user;
  turn_link link;
  char *username, *password;
  challenge_text realm, nonce;
  uint8_t key[KEY_BYTES];
  turn_request allocation;
  list peers;
  unsigned peer_count;
  bool failed;
};

static turn_peer *peer_of(turn_request *request) {
  return request == &request->client->allocation ? NULL : OWNER(request, turn_peer, binding);
}

static void stop(turn_request *request) {
  stun_transaction_stop(&request->transaction);
  timer_stop(&request->renewal);
  request->granted = false;
}

static void start(turn_request *request) {
  bool reliable = turn_link_is_reliable(&request->client->link);
  stun_transaction_start(&request->transaction, reliable ? REQUEST_TIMEOUT : RETRY_INTERVAL,
                         REQUEST_TIMEOUT);
}

static void fail(turn_client *client, unsigned code, const char *text) {
  if (client->failed) return;
  client->failed = true;
  stop(&client->allocation);
  LIST_EACH(peer, &client->peers, turn_peer, link) stop(&peer->binding);
  client->handlers->on_error(client->user, code, text);
}

static void sign_and_send(turn_client *client, writer *out) {
  if (client->nonce.size > 0) {
    stun_add(out, STUN_USERNAME, bytes_of_text(client->username));
    stun_add(out, STUN_REALM, bytes_of(client->realm.data, client->realm.size));
    stun_add(out, STUN_NONCE, bytes_of(client->nonce.data, client->nonce.size));
    stun_add_integrity(out, bytes_of(client->key, sizeof client->key));
  }
  if (!out->failed) turn_link_send(&client->link, written(out));
}

static void send_request(stun_transaction *transaction) {
  turn_request *request = OWNER(transaction, turn_request, transaction);
  const turn_peer *peer = peer_of(request);
  uint8_t buffer[WEIR_MAX_DATAGRAM];
  writer out = writer_of(buffer, sizeof buffer);
  unsigned method = request->granted ? STUN_REFRESH : STUN_ALLOCATE;
  stun_begin(&out, peer ? STUN_CHANNEL_BIND : method, STUN_REQUEST,
             stun_transaction_id(transaction));
  if (peer) {
    stun_add_uint(&out, STUN_CHANNEL_NUMBER, (uint32_t)peer->channel << 16, 4);
    stun_add_xor_address(&out, STUN_XOR_PEER_ADDRESS, &peer->address);
  } else {
    if (method == STUN_ALLOCATE) stun_add_uint(&out, STUN_REQUESTED_TRANSPORT, UDP_TRANSPORT, 4);
    stun_add_uint(&out, STUN_LIFETIME, LIFETIME_SECONDS, 4);
  }
  sign_and_send(request->client, &out);
}

static bool keep_text(challenge_text *kept, weir_bytes text) {
  if (text.size > sizeof kept->data) return false;
  if (text.size > 0) {
    memcpy(kept->data, text.data, text.size);
    kept->size = text.size;
  }
  return kept->size > 0;
}

// RFC 8489 §9.2: the key is MD5(username:realm:password).
static bool accept_challenge(turn_client *client, const stun_message *message) {
  bool first = message->error_code == STUN_UNAUTHENTICATED && client->nonce.size == 0;
  if (!first && message->error_code != STUN_STALE_NONCE) return false;
  if (!keep_text(&client->realm, message->realm)) return false;
  if (!keep_text(&client->nonce, message->nonce)) return false;
  uint8_t buffer[2 * WEIR_MAX_TURN_CREDENTIAL_BYTES + MAX_CHALLENGE_BYTES + 2];
  writer secret = writer_of(buffer, sizeof buffer);
  write_bytes(&secret, bytes_of_text(client->username));
  write_u8(&secret, ':');
  write_bytes(&secret, bytes_of(client->realm.data, client->realm.size));
  write_u8(&secret, ':');
  write_bytes(&secret, bytes_of_text(client->password));
  return !secret.failed && EVP_Digest(buffer, secret.size, client->key, NULL, EVP_md5(), NULL);
}

// A peer that the server refuses, as many do private addresses, costs only its own pairs.
static void refuse(turn_request *request, unsigned code, const char *text) {
  if (!peer_of(request)) {
    fail(request->client, code, text);
    return;
  }
  stop(request);
  timer_start(&request->renewal, CHANNEL_RETRY_DELAY);
}

static void grant(turn_request *request, const stun_message *message) {
  turn_client *client = request->client;
  bool first = !request->granted;
  stop(request);
  request->granted = true;
  request->challenges = 0;
  if (peer_of(request)) {
    timer_start(&request->renewal, CHANNEL_REFRESH_INTERVAL);
    return;
  }
  weir_time lifetime = message->lifetime_seconds * WEIR_SECOND;
  if (lifetime == 0 || (first && !message->relayed.family)) {
    fail(client, SERVER_UNREACHABLE, "the server granted no allocation");
    return;
  }
  timer_start(&request->renewal, MAX_OF(lifetime / 2, lifetime - ALLOCATION_REFRESH_MARGIN));
  if (first) client->handlers->on_allocated(client->user, &message->relayed, &message->mapped);
}

static void on_response(stun_transaction *transaction, const stun_response *response) {
  turn_request *request = OWNER(transaction, turn_request, transaction);
  turn_client *client = request->client;
  const stun_message *message = response->message;
  if (response->via != &client->link) return;
  if (message->kind == STUN_SUCCESS) {
    weir_bytes key = bytes_of(client->key, sizeof client->key);
    if (client->nonce.size == 0 || stun_is_authentic(message, key)) grant(request, message);
  } else if (request->challenges++ < MAX_CHALLENGES && accept_challenge(client, message)) {
    start(request);
  } else {
    char text[128] = "refused by the server";
    if (message->error_text.size > 0) {
      (void)snprintf(text, sizeof text, "%.*s", (int)message->error_text.size,
                     (const char *)message->error_text.data);
    }
    refuse(request, message->error_code, text);
  }
}

static void on_time_out(stun_transaction *transaction) {
  refuse(OWNER(transaction, turn_request, transaction), SERVER_UNREACHABLE,
         "the server did not answer");
}

static void on_renewal(timer *fired) {
  turn_request *request = OWNER(fired, turn_request, renewal);
  turn_peer *peer = peer_of(request);
  request->challenges = 0;
  if (peer && !peer->used) {
    stop(request);
    return;
  }
  if (peer) peer->used = false;
  start(request);
}

static void init_request(turn_request *request, turn_client *client) {
  static const stun_handlers handlers = {send_request, on_response, on_time_out};
  request->client = client;
  stun_transaction_init(&request->transaction, client->core, &handlers);
  timer_init(&request->renewal, client->core, on_renewal);
}

static void receive_channel_data(turn_client *client, uint8_t *data, size_t size) {
  reader in = reader_of(bytes_of(data, size));
  unsigned channel = read_u16(&in);
  size_t length = read_u16(&in);
  if (length == 0 || length > in.left) return;
  LIST_EACH(peer, &client->peers, turn_peer, link) {
    if (peer->channel != channel) continue;
    client->handlers->on_packet(client->user, &peer->address, data + size - in.left, length);
    return;
  }
}

static void on_message(turn_link *link, uint8_t *data, size_t size) {
  turn_client *client = OWNER(link, turn_client, link);
  stun_message message;
  if (client->failed) return;
  if (is_channel_data(data[0])) {
    receive_channel_data(client, data, size);
  } else if (!stun_parse(&message, bytes_of(data, size)) || message.kind == STUN_REQUEST) {
    return;
  } else if (message.kind != STUN_INDICATION) {
    stun_transaction_dispatch(client->core, &(stun_response){&message, link, &link->server});
  } else if (message.method == STUN_DATA_METHOD && message.peer.family && message.data.size > 0) {
    client->handlers->on_packet(client->user, &message.peer, data + (message.data.data - data),
                                message.data.size);
  }
}

static void on_link_failure(turn_link *link, const char *reason) {
  fail(OWNER(link, turn_client, link), SERVER_UNREACHABLE, reason);
}

static void free_client(turn_client *client) {
  turn_link_close(&client->link);
  memory_free(client->username);
  memory_free(client->password);
  memory_free(client);
}

turn_client *turn_client_create(weir_core *core, const weir_ice_server *server,
                                weir_socket_request *request, const turn_handlers *handlers,
                                void *user) {
  (void)snprintf(request->error, sizeof request->error, "out of memory");
  turn_client *client = memory_alloc(sizeof *client);
  if (!client) return NULL;
  client->core = core;
  client->handlers = handlers;
  client->user = user;
  client->link = (turn_link){.on_message = on_message, .on_failure = on_link_failure};
  client->username = memory_copy_text(server->username);
  client->password = memory_copy_text(server->password);
  list_init(&client->peers);
  init_request(&client->allocation, client);
  if (!client->username || !client->password ||
      !turn_link_open(&client->link, core, server, request)) {
    free_client(client);
    return NULL;
  }
  start(&client->allocation);
  return client;
}

static void begin_untracked(writer *out, unsigned method, stun_class kind) {
  uint8_t id[STUN_ID_BYTES];
  random_fill(id, sizeof id);
  stun_begin(out, method, kind, bytes_of(id, sizeof id));
}

void turn_client_destroy(turn_client *client) {
  if (!client) return;
  if (client->allocation.granted) {
    uint8_t buffer[WEIR_MAX_DATAGRAM];
    writer out = writer_of(buffer, sizeof buffer);
    begin_untracked(&out, STUN_REFRESH, STUN_REQUEST);
    stun_add_uint(&out, STUN_LIFETIME, 0, 4);
    sign_and_send(client, &out);
  }
  stop(&client->allocation);
  LIST_EACH(peer, &client->peers, turn_peer, link) {
    stop(&peer->binding);
    memory_free(peer);
  }
  free_client(client);
}

static turn_peer *find_or_add_peer(turn_client *client, const weir_address *address) {
  LIST_EACH(peer, &client->peers, turn_peer, link) {
    if (address_equal(&peer->address, address)) return peer;
  }
  turn_peer *peer = client->peer_count < MAX_PEERS ? memory_alloc(sizeof *peer) : NULL;
  if (!peer) return NULL;
  peer->address = *address;
  peer->channel = (uint16_t)(FIRST_CHANNEL + client->peer_count++);
  init_request(&peer->binding, client);
  list_append(&client->peers, &peer->link);
  return peer;
}

void turn_client_send(turn_client *client, const weir_address *to, weir_bytes packet) {
  if (!client->allocation.granted || port_is_congested(&client->link.user)) return;
  turn_peer *peer = find_or_add_peer(client, to);
  if (!peer) return;
  turn_request *binding = &peer->binding;
  peer->used = true;
  if (!timer_is_running(&binding->renewal) && !stun_transaction_is_running(&binding->transaction)) {
    start(binding);
  }

  uint8_t buffer[WEIR_MAX_DATAGRAM];
  writer out = writer_of(buffer, sizeof buffer);
  if (binding->granted) {
    write_u16(&out, peer->channel);
    write_u16(&out, packet.size);
    write_bytes(&out, packet);
    if (turn_link_is_reliable(&client->link)) write_padding_to_4(&out);
  } else {
    begin_untracked(&out, STUN_SEND, STUN_INDICATION);
    stun_add_xor_address(&out, STUN_XOR_PEER_ADDRESS, to);
    stun_add(&out, STUN_DATA, packet);
  }
  if (!out.failed) turn_link_send(&client->link, written(&out));
}

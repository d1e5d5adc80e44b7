// An established SCTP association, without ICE or DTLS under it. The input uses channels of every
// mode at both ends, decides the fate of each packet, fails allocations, and forges any chunks.
// Until it has forged one, what arrives must be what was sent.
#include <stdlib.h>

#include "connection/connection.h"
#include "fuzz/fuzz.h"
#include "sctp/channel.h"
#include "support/channel.h"
#include "support/faults.h"

enum action {
  FORGE,
  DELIVER,
  DROP,
  DUPLICATE,
  DELAY,
  USE,
  CLOSE,
  TAKE,
  FLUSH,
  WAIT,
  FAIL,
  ACTIONS
};
// The first step's argument says how the association is set up.
enum { PLAIN = 1, NO_EXTENSIONS = 2, NEAR_WRAP = 4, LIKE_AIORTC = PLAIN | 8 };
enum { MAX_PACKETS = 256, MAX_SENT_BYTES = 2 << 20, MAX_MEMORY_BYTES = 32 << 20 };

typedef struct side {
  sim_peer *peer;
  association *association;
  weir_bytes packets[MAX_PACKETS];  // on their way to the other side
  size_t count;
} side;

static side sides[2];
static size_t sent_bytes;
static bool unchecked;

static void carry(void *user, weir_bytes packet) {
  side *from = &sides[user == sides[1].association];
  CHECK_BETWEEN(packet.size, SCTP_COMMON_HEADER_BYTES + CHUNK_HEADER_BYTES, MAX_SCTP_PACKET_BYTES);
  if (from->count < MAX_PACKETS)
    from->packets[from->count++] = bytes_of(exact_copy(packet), packet.size);
}

static weir_bytes take_packet(side *from) {
  weir_bytes first = from->packets[0];
  memmove(from->packets, from->packets + 1, --from->count * sizeof first);
  return first;
}

static void receive(const side *to, weir_bytes packet) {
  uint8_t *copy = exact_copy(packet);
  association_receive(to->association, copy, packet.size);
  free(copy);
}

static void establish(unsigned how) {
  uint8_t buffer[WEIR_MAX_SCTP_INIT_BYTES];
  writer out = writer_of(buffer, sizeof buffer);
  sctp_init init = sctp_init_create();
  if (how & PLAIN) init.extensions &= ~(unsigned)SCTP_INTERLEAVING;
  if (how & NO_EXTENSIONS) init.extensions = 0;
  unchecked = how & NO_EXTENSIONS;  // without resets, a stream cannot be used twice
  if (how & NEAR_WRAP) init.tsn = UINT32_MAX - 20;
  sctp_init_write_chunk(&out, &init);
  for (size_t i = 0; i < COUNT_OF(sides); i++) {
    sim_peer *peer = sides[i].peer = sim_peer_create(NULL);
    weir_connection_start_sctp(peer->connection, peer->transport,
                               &(weir_sctp_settings){1, 1, written(&out), written(&out)});
    sides[i].association = peer->connection->association;
    sides[i].association->endpoint.path.send = carry;
    sides[i].association->endpoint.handshake.peer.like_aiortc = (how & LIKE_AIORTC) == LIKE_AIORTC;
    association_connect(sides[i].association, 20 * WEIR_MS);
  }
}

static void add_to_u32(const uint8_t *field, int64_t base) {
  reader in = reader_of(bytes_of(field, 4));
  writer out = writer_of((uint8_t *)field, 4);
  write_u32(&out, read_u32(&in) + (uint64_t)base);
}

// Sequence numbers in the input count from where the association stands.
static void make_current(const sctp_endpoint *victim, chunk next) {
  if (next.body.left < 4) return;
  if (next.type == SACK || next.type == SHUTDOWN) {
    add_to_u32(next.body.at, scoreboard_cumulative(&victim->sender.recovery.board));
  } else if (next.type != RE_CONFIG) {
    add_to_u32(next.body.at, victim->receiver.tsns.cumulative);
  } else if (next.body.left >= 8) {
    bool response = next.body.at[1] == 16;
    add_to_u32(next.body.at + 4, response ? victim->reconfig.number : victim->reconfig.expected);
    if (next.body.left >= 16) add_to_u32(next.body.at + 12, victim->receiver.tsns.cumulative);
  }
}

static void forge(const side *to, const fuzz_step *step) {
  static uint8_t packet[SCTP_COMMON_HEADER_BYTES + 16384];
  const sctp_endpoint *victim = &to->association->endpoint;
  unchecked = sides[0].peer->takes_anything = sides[1].peer->takes_anything = true;
  for (unsigned copies = 1 + (step->argument >> 5) * 8U; copies > 0; copies--) {
    writer out = writer_of(packet, sizeof packet);
    write_u32(&out, 1 << 16 | 1);
    write_u32(&out, step->argument & 2 ? 0 : victim->handshake.local.tag);
    write_u32(&out, 0);
    write_bytes(&out, step_bytes(step));
    reader in = chunks_of(written(&out));
    for (chunk next; next_chunk(&in, &next);) make_current(victim, next);
    receive(to, written(&out));
  }
}

static void move_packets(side *from, const side *to, enum action action, unsigned count) {
  for (count = MIN_OF(count, (unsigned)from->count); count > 0 && from->count > 0; count--) {
    weir_bytes packet = take_packet(from);
    if (action == DELIVER || action == DUPLICATE) receive(to, packet);
    if (action == DUPLICATE || action == DELAY) carry(from->association, packet);
    free((void *)packet.data);
  }
}

// Each side opens its own half of the streams. A stream's number says what kind of channel it is.
static void use_channel(const side *user, const fuzz_step *step) {
  uint16_t stream = step->argument >> 1 & 15;
  const weir_channel *found = channel_find(user->association, stream);
  if (!found && (stream & 1) == (step->argument & 1) && faults->failures == 0) {
    sim_channel_open(user->peer, (weir_channel_settings){.stream = stream,
                                                         .ordered = !(stream & 2),
                                                         .reliability = (stream >> 2) % 3,
                                                         .limit = stream >> 3 ? 30 : 0,
                                                         .priority = stream & 3});
  }
  if (!found || !found->user || faults->failures > 0) return;
  for (size_t i = 0; i < MIN_OF(step->size, 64) && sent_bytes < MAX_SENT_BYTES; i++) {
    size_t size = 4 + ((size_t)step->data[i] << (step->argument >> 5));
    sent_bytes += size + 256;
    sim_channel_send(found->user, size);
  }
}

static void check_promises(void) {
  CHECK(weir_usage_get().bytes < MAX_MEMORY_BYTES);
  for (size_t i = 0; i < COUNT_OF(sides) && !unchecked; i++) {
    CHECK(!sides[i].peer->sctp_closed || sides[0].peer->told_of_memory ||
          sides[1].peer->told_of_memory);
    LIST_EACH(channel, &sides[i].peer->channels, sim_channel, link) {
      if (!channel->settings.ordered) continue;
      CHECK(channel->out_of_order == 0);
      CHECK(channel->settings.reliability != WEIR_RELIABLE ||
            channel->received == channel->next_expected);
    }
  }
}

static void take_step(const fuzz_step *step) {
  if (!sides[0].peer) establish(step->argument);
  side *one = &sides[step->argument & 1];
  side *other = &sides[!(step->argument & 1)];
  enum action action = step->action % ACTIONS;
  if (action == FORGE) forge(one, step);
  if (action >= DELIVER && action <= DELAY) move_packets(one, other, action, step->argument >> 1);
  if (action == USE && !one->peer->sctp_closed) use_channel(one, step);
  if (action == CLOSE) {
    weir_channel *channel = channel_find(one->association, step->argument >> 1 & 15);
    if (channel) weir_channel_close(channel);
  }
  if (action == TAKE) {
    LIST_EACH(channel, &one->peer->channels, sim_channel, link) sim_channel_return_credit(channel);
  }
  if (action == FLUSH) weir_connection_flush(one->peer->connection, 1);
  if (action == FAIL) {
    faults->spared = step->argument & 15;
    faults->failures = step->argument >> 4;
  }
  sim_run(action == WAIT ? step_duration(step) / 8 + 1 : 100);
  check_promises();
}

static void seed_exchange(void) {
  for (unsigned round = 0; round < 3; round++) {
    seed_step(DELIVER, 200, (weir_bytes){0});
    seed_step(WAIT, 10, (weir_bytes){0});
    seed_step(DELIVER, 201, (weir_bytes){0});
    seed_step(WAIT, 30, (weir_bytes){0});
  }
}

static void seed_traffic(unsigned how) {
  seed_step(TAKE, how, (weir_bytes){0});
  for (unsigned stream = 0; stream < 12; stream += 2) {
    seed_step(USE, stream << 1, (weir_bytes){0});
  }
  seed_exchange();
  for (unsigned stream = 0; stream < 12; stream += 2) {
    seed_step(USE, 4 << 5 | stream << 1, from_hex("01 ff 20 80"));
  }
  for (unsigned action = DELIVER; action <= DELAY; action++) seed_step(action, 4, (weir_bytes){0});
}

static void write_seeds(void) {
  static const char *const chunks[] = {
      "00020011 00000002 0000 0001 00000035 01000000  00010011 00000003 0000 0001 00000035 02",
      "40020018 00000003 0002 0000 00000001 00000035 01020304",
      "40050018 00000005 0002 0000 00000001 00000001 05060708",
      "c000000c 00000003 0000 0001",
      "c2000010 00000003 0002 0001 00000001",
      "03000018 00000000 00100000 0001 0001 0002 0003 00000001",
      "82000016 000d0012 00000000 00000001 00000001 0000 0000",
      "82000010 0010000c 00000000 00000001",
      "0400000c 00010008 01020304  7f000004",
      "07000008 00000000  0e000004",
      "06000008 000c0004"};
  for (unsigned how = 0; how <= (PLAIN | NEAR_WRAP); how++) {
    seed_traffic(how);
    seed_step(FLUSH, 0, (weir_bytes){0});
    seed_step(CLOSE, 8, (weir_bytes){0});
    seed_exchange();
    seed_exchange();
    seed_end();
  }
  for (unsigned i = 0; i < 2 * COUNT_OF(chunks); i++) {
    seed_traffic(i & PLAIN);
    seed_step(FORGE, 0, from_hex(chunks[i / 2]));
    seed_exchange();
    seed_end();
  }
}

static void start(void) {
  memset(sides, 0, sizeof sides);
  sent_bytes = 0;
}

static void finish(void) {
  faults->spared = faults->failures = 0;
  sim_finish();
  for (size_t i = 0; i < COUNT_OF(sides); i++) {
    while (sides[i].count > 0) free((void *)take_packet(&sides[i]).data);
  }
}

const fuzz_target sctp_target = {"sctp", write_seeds, start, take_step, finish};

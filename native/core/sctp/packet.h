// SCTP's common header, and the bundling of outgoing chunks into packets (RFC 9260 §3.1, §6.10).
#ifndef WEIR_SCTP_PACKET_H
#define WEIR_SCTP_PACKET_H

#include "dtls/session.h"
#include "sctp/chunk.h"

enum {
  MAX_SCTP_PACKET_BYTES = MAX_DTLS_PAYLOAD_BYTES & ~3,
  MAX_CHUNK_BYTES = MAX_SCTP_PACKET_BYTES - SCTP_COMMON_HEADER_BYTES,
};

// Where an association's packets go, and what their headers say.
typedef struct sctp_path {
  void (*send)(void *user, weir_bytes packet);
  void *user;
  uint16_t local_port, remote_port;
  uint32_t peer_tag;
  bool zero_checksum;  // the peer relies on DTLS instead (RFC 9653)
} sctp_path;

// Lives on the stack while chunks are added, and sends a packet each time that one is full.
typedef struct sctp_bundler {
  const sctp_path *path;
  writer out;
  uint8_t buffer[MAX_SCTP_PACKET_BYTES];
} sctp_bundler;

void sctp_bundler_init(sctp_bundler *bundler, const sctp_path *path);
// Sends the packet that has been begun, if there is one.
void sctp_bundler_flush(sctp_bundler *bundler);
// Where to write a chunk of `size`, at most MAX_CHUNK_BYTES: in this packet, or else in a new one.
writer *sctp_bundler_reserve(sctp_bundler *bundler, size_t size);
// Both leave out a chunk that no packet could hold.
void sctp_bundler_add(sctp_bundler *bundler, unsigned type, weir_bytes value);
void sctp_bundler_add_cause(sctp_bundler *bundler, unsigned type, unsigned cause, weir_bytes info);

static inline size_t sctp_bundler_room(const sctp_bundler *bundler) {
  return MAX_SCTP_PACKET_BYTES - padded_to_4(bundler->out.size);
}

static inline bool sctp_bundler_is_empty(const sctp_bundler *bundler) {
  return bundler->out.size == SCTP_COMMON_HEADER_BYTES;
}

// Checks the ports, the checksum and the chunks' lengths, and reads the verification tag.
bool sctp_packet_check(const sctp_path *path, uint8_t *packet, size_t size, uint32_t *tag);

#endif

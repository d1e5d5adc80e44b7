#include "sctp/packet.h"

#include "sctp/crc32c.h"

enum { CHECKSUM_OFFSET = 8, CHECKSUM_BYTES = 4 };

// Unlike every other field it is little-endian (RFC 9260, appendix A). The field must be zero.
static void write_checksum(uint8_t *packet, size_t size) {
  uint32_t crc = crc32c_of(bytes_of(packet, size));
  for (size_t i = 0; i < CHECKSUM_BYTES; i++) packet[CHECKSUM_OFFSET + i] = (uint8_t)(crc >> 8 * i);
}

void sctp_bundler_init(sctp_bundler *bundler, const sctp_path *path) {
  bundler->path = path;
  bundler->out = writer_of(bundler->buffer, sizeof bundler->buffer);
  write_space(&bundler->out, SCTP_COMMON_HEADER_BYTES);
}

void sctp_bundler_flush(sctp_bundler *bundler) {
  if (sctp_bundler_is_empty(bundler)) return;
  const sctp_path *path = bundler->path;
  writer header = writer_of(bundler->buffer, SCTP_COMMON_HEADER_BYTES);
  write_u16(&header, path->local_port);
  write_u16(&header, path->remote_port);
  write_u32(&header, path->peer_tag);
  write_u32(&header, 0);
  write_padding_to_4(&bundler->out);
  if (!path->zero_checksum) write_checksum(bundler->buffer, bundler->out.size);
  if (!bundler->out.failed) path->send(path->user, written(&bundler->out));
  sctp_bundler_init(bundler, path);
}

writer *sctp_bundler_reserve(sctp_bundler *bundler, size_t size) {
  if (size > sctp_bundler_room(bundler)) sctp_bundler_flush(bundler);
  return &bundler->out;
}

void sctp_bundler_add(sctp_bundler *bundler, unsigned type, weir_bytes value) {
  size_t size = CHUNK_HEADER_BYTES + value.size;
  if (size > MAX_CHUNK_BYTES) return;
  write_parameter(sctp_bundler_reserve(bundler, size), type << 8, value);
}

void sctp_bundler_add_cause(sctp_bundler *bundler, unsigned type, unsigned cause, weir_bytes info) {
  uint8_t value[MAX_CHUNK_BYTES];
  writer out = writer_of(value, sizeof value);
  write_parameter(&out, cause, info);
  if (!out.failed) sctp_bundler_add(bundler, type, written(&out));
}

static bool has_right_checksum(uint8_t *packet, size_t size) {
  static const uint8_t zero[CHECKSUM_BYTES];
  uint8_t stated[CHECKSUM_BYTES];
  uint8_t *field = packet + CHECKSUM_OFFSET;
  // DTLS has vouched for the bytes, as our INIT tells the peer that it may.
  if (memcmp(field, zero, CHECKSUM_BYTES) == 0) return true;
  memcpy(stated, field, CHECKSUM_BYTES);
  memset(field, 0, CHECKSUM_BYTES);
  write_checksum(packet, size);
  return memcmp(field, stated, CHECKSUM_BYTES) == 0;
}

bool sctp_packet_check(const sctp_path *path, uint8_t *packet, size_t size, uint32_t *tag) {
  reader in = reader_of(bytes_of(packet, size));
  bool ours = read_u16(&in) == path->remote_port && read_u16(&in) == path->local_port;
  *tag = read_u32(&in);
  read_u32(&in);
  if (!ours || in.left == 0) return false;
  for (chunk next; in.left > 0;) {
    if (!next_chunk(&in, &next)) return false;
  }
  return has_right_checksum(packet, size);
}

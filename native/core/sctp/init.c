#include "sctp/init.h"

#include "base/random.h"
#include "sctp/window.h"
#include "weir.h"

enum parameter_type {
  IPV4_ADDRESS = 5,
  IPV6_ADDRESS = 6,
  COOKIE_PRESERVATIVE = 9,
  SUPPORTED_ADDRESS_TYPES = 12,
  ZERO_CHECKSUM_ACCEPTABLE = 0x8001,
  SUPPORTED_EXTENSIONS = 0x8008,
  FORWARD_TSN_SUPPORTED = 0xc000,
};

enum {
  ERRORS_DETECTED_BY_DTLS = 1,  // RFC 9653 §6
  AIORTC_WINDOW_BYTES = 1024 * 1024,
  MIN_WINDOW_BYTES = 1500,  // RFC 9260 §3.3.2
};

static const struct {
  uint8_t chunk_type;
  unsigned extension;
} extension_chunks[] = {{RE_CONFIG, SCTP_STREAM_RESET},
                        {FORWARD_TSN, SCTP_PARTIAL_RELIABILITY},
                        {I_DATA, SCTP_INTERLEAVING},
                        {I_FORWARD_TSN, SCTP_INTERLEAVED_FORWARD}};

sctp_init sctp_init_create(void) {
  uint32_t tag = random_u32();
  return (sctp_init){.tag = tag ? tag : 1,
                     .window = FIRST_WINDOW_BYTES,
                     .tsn = random_u32(),
                     .outbound_streams = WEIR_MAX_CHANNELS,
                     .inbound_streams = WEIR_MAX_CHANNELS,
                     .extensions = SCTP_PARTIAL_RELIABILITY | SCTP_STREAM_RESET |
                                   SCTP_INTERLEAVING | SCTP_INTERLEAVED_FORWARD |
                                   SCTP_ZERO_CHECKSUM};
}

void sctp_init_write(writer *out, const sctp_init *init) {
  write_u32(out, init->tag);
  write_u32(out, init->window);
  write_u16(out, init->outbound_streams);
  write_u16(out, init->inbound_streams);
  write_u32(out, init->tsn);
  if (init->extensions & SCTP_PARTIAL_RELIABILITY) {
    write_parameter(out, FORWARD_TSN_SUPPORTED, (weir_bytes){0});
  }
  size_t start = begin_parameter(out, SUPPORTED_EXTENSIONS);
  for (size_t i = 0; i < COUNT_OF(extension_chunks); i++) {
    if (init->extensions & extension_chunks[i].extension) {
      write_u8(out, extension_chunks[i].chunk_type);
    }
  }
  end_tlv(out, start);
  if (init->extensions & SCTP_ZERO_CHECKSUM) {
    start = begin_parameter(out, ZERO_CHECKSUM_ACCEPTABLE);
    write_u32(out, ERRORS_DETECTED_BY_DTLS);
    end_tlv(out, start);
  }
}

static unsigned read_extensions(reader in) {
  unsigned extensions = 0;
  while (in.left > 0) {
    uint8_t type = read_u8(&in);
    for (size_t i = 0; i < COUNT_OF(extension_chunks); i++) {
      if (type == extension_chunks[i].chunk_type) extensions |= extension_chunks[i].extension;
    }
  }
  return extensions;
}

// Returns whether the type is known.
static bool read_parameter(parameter found, sctp_init *init, sctp_init_extras *extras) {
  switch (found.type) {
    case STATE_COOKIE:
      extras->cookie = read_rest(&found.body);
      return true;
    case FORWARD_TSN_SUPPORTED:
      init->extensions |= SCTP_PARTIAL_RELIABILITY;
      return true;
    case SUPPORTED_EXTENSIONS:
      init->extensions |= read_extensions(found.body);
      init->like_aiortc = init->window == AIORTC_WINDOW_BYTES && found.body.left == 2 &&
                          read_u16(&found.body) == (FORWARD_TSN << 8 | RE_CONFIG);
      return true;
    case ZERO_CHECKSUM_ACCEPTABLE:
      if (read_u32(&found.body) == ERRORS_DETECTED_BY_DTLS) init->extensions |= SCTP_ZERO_CHECKSUM;
      return true;
    // None of these means anything over DTLS (RFC 8261 §6.1).
    case IPV4_ADDRESS:
    case IPV6_ADDRESS:
    case UNRECOGNIZED_PARAMETER:
    case COOKIE_PRESERVATIVE:
    case SUPPORTED_ADDRESS_TYPES:
      return true;
    default:
      return false;
  }
}

bool sctp_init_read(reader body, sctp_init *init, sctp_init_extras *extras) {
  *init = (sctp_init){0};
  *extras = (sctp_init_extras){0};
  init->tag = read_u32(&body);
  init->window = read_u32(&body);
  init->outbound_streams = read_u16(&body);
  init->inbound_streams = read_u16(&body);
  init->tsn = read_u32(&body);
  bool stopped = false;
  for (parameter found; next_parameter(&body, &found);) {
    // The cookie is needed even after a parameter that ends the reading (RFC 9260 §3.2.1).
    if ((stopped && found.type != STATE_COOKIE) || read_parameter(found, init, extras)) continue;
    stopped = !unknown_is_skipped(found.type >> 8);
    if (unknown_is_reported(found.type >> 8) &&
        extras->unrecognized_count < COUNT_OF(extras->unrecognized)) {
      extras->unrecognized[extras->unrecognized_count++] = found.whole;
    }
  }
  return !body.failed && body.left == 0 && init->tag != 0 && init->window >= MIN_WINDOW_BYTES &&
         init->outbound_streams > 0 && init->inbound_streams > 0;
}

void sctp_init_write_chunk(writer *out, const sctp_init *init) {
  size_t start = begin_chunk(out, INIT, 0);
  sctp_init_write(out, init);
  end_tlv(out, start);
}

bool sctp_init_read_chunk(weir_bytes bytes, sctp_init *init) {
  reader in = reader_of(bytes);
  chunk found;
  sctp_init_extras extras;
  return next_chunk(&in, &found) && found.type == INIT && in.left == 0 &&
         sctp_init_read(found.body, init, &extras);
}

size_t weir_sctp_init_create(uint8_t out[WEIR_MAX_SCTP_INIT_BYTES]) {
  writer bytes = writer_of(out, WEIR_MAX_SCTP_INIT_BYTES);
  sctp_init init = sctp_init_create();
  sctp_init_write_chunk(&bytes, &init);
  return bytes.size;
}

bool weir_sctp_init_is_valid(weir_bytes bytes) {
  sctp_init init;
  return sctp_init_read_chunk(bytes, &init);
}

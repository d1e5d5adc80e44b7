#include "sctp/dcep.h"

#include "base/cursor.h"

// The low bits of a channel type are numbered as weir_reliability is.
enum { OPEN_HEADER_BYTES = 12, UNORDERED = 0x80 };

// RFC 8831 §6.4. A number in between counts as the next above it, as in the W3C's webrtc-priority.
static const uint16_t priorities[] = {[WEIR_PRIORITY_VERY_LOW] = 128,
                                      [WEIR_PRIORITY_LOW] = 256,
                                      [WEIR_PRIORITY_MEDIUM] = 512,
                                      [WEIR_PRIORITY_HIGH] = 1024};

static weir_priority priority_of(uint16_t number) {
  if (number <= priorities[WEIR_PRIORITY_VERY_LOW]) return WEIR_PRIORITY_VERY_LOW;
  if (number <= priorities[WEIR_PRIORITY_LOW]) return WEIR_PRIORITY_LOW;
  return number <= priorities[WEIR_PRIORITY_MEDIUM] ? WEIR_PRIORITY_MEDIUM : WEIR_PRIORITY_HIGH;
}

bool dcep_parse_open(weir_bytes message, weir_channel_settings *settings) {
  reader in = reader_of(message);
  if (read_u8(&in) != DCEP_OPEN) return false;
  unsigned type = read_u8(&in);
  settings->priority = priority_of(read_u16(&in));
  settings->limit = read_u32(&in);
  size_t label_size = read_u16(&in);
  size_t protocol_size = read_u16(&in);
  settings->label = read_bytes(&in, label_size);
  settings->protocol = read_bytes(&in, protocol_size);
  settings->ordered = !(type & UNORDERED);
  settings->negotiated = false;
  type &= ~(unsigned)UNORDERED;
  if (in.failed || type > WEIR_LIMITED_LIFETIME) return false;
  settings->reliability = (weir_reliability)type;
  return true;
}

weir_frame *dcep_create_open(const weir_channel_settings *settings) {
  weir_frame *message =
      weir_frame_create(OPEN_HEADER_BYTES + settings->label.size + settings->protocol.size);
  if (!message) return NULL;
  writer out = writer_of(message->data, message->size);
  write_u8(&out, DCEP_OPEN);
  write_u8(&out, settings->reliability | (settings->ordered ? 0 : UNORDERED));
  write_u16(&out, priorities[settings->priority]);
  write_u32(&out, settings->reliability == WEIR_RELIABLE ? 0 : settings->limit);
  write_u16(&out, settings->label.size);
  write_u16(&out, settings->protocol.size);
  write_bytes(&out, settings->label);
  write_bytes(&out, settings->protocol);
  return message;
}

weir_frame *dcep_create_ack(void) {
  weir_frame *message = weir_frame_create(1);
  if (message) message->data[0] = DCEP_ACK;
  return message;
}

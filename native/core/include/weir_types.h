// The limits and enumerations that the rest of the interface is made of.
#ifndef WEIR_TYPES_H
#define WEIR_TYPES_H

#include "base/types.h"

enum {
  // IPv6's least MTU less the IP and UDP headers: never fragmented, on any path.
  WEIR_MAX_DATAGRAM = 1232,
  // Leaves room in a packet for the header, our longest extensions, RTX and the SRTP tag.
  WEIR_MAX_PAYLOAD_BYTES = 1100,
  WEIR_MAX_FRAME_BYTES = 8 * 1024 * 1024,
  WEIR_MAX_MESSAGE_BYTES = 256 * 1024,
  WEIR_MAX_CHANNELS = 2048,
  WEIR_MAX_FLUSHES = 65536,
  WEIR_MAX_SCTP_INIT_BYTES = 64,
  WEIR_RECEIVE_CREDIT = 1024 * 1024,
  WEIR_CHANNEL_COST = 1024,
  WEIR_MAX_CODECS = 32,
  WEIR_MAX_FINGERPRINTS = 8,
  WEIR_MAX_SIGNALLED_STREAMS = 4,
  WEIR_MAX_NAME_BYTES = 32,             // a MID, a CNAME or a foundation
  WEIR_MAX_RID_BYTES = 16,              // what a one-byte header extension holds
  WEIR_MAX_ICE_CREDENTIAL_BYTES = 256,  // RFC 8839 §5.4
  WEIR_MAX_TURN_CREDENTIAL_BYTES = 512,
  WEIR_MAX_LOCAL_ADDRESSES = 64,
  WEIR_MAX_ICE_SERVERS = 32,
  WEIR_MAX_SOURCES = 32,
};

// Every codec, with the payload_format in payload/ that describes it.
#define WEIR_CODECS(X) \
  X(OPUS, opus_format) \
  X(PCMU, pcmu_format) \
  X(PCMA, pcma_format) \
  X(DTMF, dtmf_format) \
  X(VP8, vp8_format)   \
  X(H264, h264_format) \
  X(VP9, vp9_format)   \
  X(AV1, av1_format)   \
  X(H265, h265_format)

#define WEIR_CODEC_ENUMERATOR(name, format) WEIR_CODEC_##name,
typedef enum weir_codec { WEIR_CODECS(WEIR_CODEC_ENUMERATOR) WEIR_CODEC_COUNT } weir_codec;

typedef enum weir_protocol { WEIR_UDP, WEIR_TCP, WEIR_TLS } weir_protocol;

#endif

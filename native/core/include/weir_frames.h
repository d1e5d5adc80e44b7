// Frames, how they are made from users' bytes, and the bounded queue in which a reader holds them.
#ifndef WEIR_FRAMES_H
#define WEIR_FRAMES_H

#include "weir_types.h"

#ifdef __cplusplus
extern "C" {
#endif

// A frame's place among the temporal layers of VP8 or VP9.
typedef struct weir_layering {
  bool layered;  // without it, the rest means nothing
  uint8_t layer;
  bool sync;  // it refers to the base layer alone
} weir_layering;

// A counted block from the pool: an encoded frame or a data channel message. It does not change
// once it is shared.
typedef struct weir_frame {
  uint8_t *data;
  size_t size;
  weir_time timestamp;     // when it was captured, on the core's clock
  uint32_t rtp_timestamp;  // on the clock of the stream that it came from
  uint32_t ssrc;           // of that stream, or 0 if it was written here
  weir_codec codec;
  bool key;        // needs no earlier frame, as is true of all audio
  bool after_gap;  // frames before it were lost
  bool text;       // a message in UTF-8
  // RFC 6464: -dBov, with the top bit for voice. -1 if it is not known.
  int16_t audio_level;
  int64_t sequence;  // unwrapped, of the packet that a tap's frame came in
  // Of video:
  uint16_t width, height;  // as the bitstream last stated them, or 0
  uint8_t bit_depth;       // the same
  uint8_t quarter_turns;   // clockwise, by which it is to be shown
  weir_layering layering;
  uint32_t last_unit_size;  // of its last NAL unit, or 0 if that has to be searched for
  weir_time received_at;    // of its first packet, or 0 if it was written here
  // For the one owner that has it in a list.
  struct weir_frame *next;
} weir_frame;

// Has room for `size` bytes, which are not cleared.
weir_frame *weir_frame_create(size_t size);
weir_frame *weir_frame_ref(weir_frame *frame);
void weir_frame_unref(weir_frame *frame);
// The memory that it holds, however small it is.
size_t weir_frame_cost(const weir_frame *frame);
// Adds to a frame that is not shared yet, making it if it is NULL and moving it if it is full.
// Past WEIR_MAX_FRAME_BYTES, or without memory, it fails and leaves the frame as it was.
bool weir_frame_append(weir_frame **frame, weir_bytes bytes);
weir_frame *weir_frame_copy_of(weir_bytes bytes);
// Moves the bytes, and only those, of an unshared frame to a smaller block if they fit in one.
void weir_frame_shrink(weir_frame **frame);

static inline weir_bytes weir_frame_bytes(const weir_frame *frame) {
  return (weir_bytes){frame->data, frame->size};
}

const char *weir_codec_mime_type(weir_codec codec);
bool weir_codec_is_video(weir_codec codec);
// 0 for DTMF, which has that of the audio beside it.
uint32_t weir_codec_clock_rate(weir_codec codec);

// Turns what an encoder wrote into frames: checks it, finds keyframes and evens out audio timing.
typedef struct weir_ingest weir_ingest;

weir_ingest *weir_ingest_create(weir_codec codec);
void weir_ingest_destroy(weir_ingest *ingest);
// Both return NULL or why the bytes were refused. Bytes that hold no picture, such as parameter
// sets alone, are accepted and give no frame.
const char *weir_ingest_set_parameters(weir_ingest *ingest, weir_bytes bytes);
const char *weir_ingest_frame(weir_ingest *ingest, weir_bytes bytes, weir_time timestamp,
                              weir_frame **frame);

// What an ingest has seen of its video so far.
typedef struct weir_stream_facts {
  uint16_t width, height;               // 0 until they are stated, and the profile with them
  uint8_t profile, constraints, level;  // the last two are H.264's
  bool b_frames;
  bool recovery_points;  // H.264 keyframes that are not IDR
  bool miscut_frames;    // a part of a picture, or several pictures
} weir_stream_facts;

weir_stream_facts weir_ingest_facts(const weir_ingest *ingest);

// What a reader says of a frame that it was offered.
typedef struct weir_delivery {
  unsigned dropped;  // frames lost to its limits since it last said so
  bool wants_keyframe;
} weir_delivery;

// Holds frames up to a size and an age, and never gives out one that cannot be decoded. It has no
// lock of its own.
typedef struct weir_queue weir_queue;

weir_queue *weir_queue_create(size_t max_bytes, weir_time max_age);
void weir_queue_destroy(weir_queue *queue);
weir_delivery weir_queue_push(weir_queue *queue, weir_frame *frame, weir_time now);
// Hands its reference to the caller.
weir_frame *weir_queue_pop(weir_queue *queue, weir_time now, bool *after_gap);
// Forgets its frames without counting them as dropped, and starts again at a keyframe.
void weir_queue_clear(weir_queue *queue);
bool weir_queue_is_empty(const weir_queue *queue);
bool weir_queue_wants_keyframe(const weir_queue *queue);
uint64_t weir_queue_dropped(const weir_queue *queue);

#ifdef __cplusplus
}
#endif
#endif

#include "base/memory.h"
#include "base/util.h"
#include "bitstream/bitstream.h"
#include "payload/format.h"
#include "weir_frames.h"

// An audio frame that comes no later than this after the last one ended follows on from it. Write
// times jitter, and a receiver would play the jitter as gaps and overlaps.
#define AUDIO_SLACK (80 * WEIR_MS)
// Audio that stays ahead for this long is no burst: its sample clock runs fast.
#define DRIFT_PERIOD (10 * WEIR_SECOND)

struct weir_ingest {
  weir_codec codec;
  parameter_sets parameters;
  picture_format picture;
  uint64_t frames;
  bool saw_b_frame;
  int64_t latest_ticks, last_duration;
  // How far audio has been placed ahead of its timestamps, at the least.
  struct {
    int64_t period_end, least, usual;
    uint64_t periods;
  } lead;
};

weir_ingest *weir_ingest_create(weir_codec codec) {
  weir_ingest *ingest = memory_alloc(sizeof *ingest);
  if (ingest) ingest->codec = codec;
  return ingest;
}

void weir_ingest_destroy(weir_ingest *ingest) {
  if (!ingest) return;
  parameter_sets_release(&ingest->parameters);
  memory_free(ingest);
}

const char *weir_ingest_set_parameters(weir_ingest *ingest, weir_bytes bytes) {
  const payload_format *format = payload_format_of(ingest->codec);
  if (!format->read_parameters) return "only H.264 and H.265 take parameter sets";
  const char *error = format->read_parameters(&ingest->parameters, bytes);
  if (error) return error;
  const weir_frame *sequence_set = ingest->parameters.of_kind[SEQUENCE_SET];
  if (sequence_set)
    payload_picture_format(ingest->codec, weir_frame_bytes(sequence_set), &ingest->picture);
  return NULL;
}

// Says so for at most one frame in each period, which makes up for 2,000 ppm.
static bool has_drifted_ahead(weir_ingest *ingest, int64_t ticks, uint32_t rate) {
  int64_t lead = ingest->latest_ticks + ingest->last_duration - ticks;
  ingest->lead.least = MIN_OF(ingest->lead.least, lead);
  if (ingest->frames == 0 || ticks < ingest->lead.period_end) return false;
  int64_t least = ingest->lead.least;
  // The first period holds any burst with which the writer began, so the second sets the measure.
  if (ingest->lead.periods++ < 2) ingest->lead.usual = least;
  ingest->lead.least = lead;
  ingest->lead.period_end = ticks + ticks_of(DRIFT_PERIOD, rate);
  return least > MAX_OF(ingest->lead.usual, 0) + ticks_of(AUDIO_SLACK / 2, rate);
}

static int64_t place_sound(weir_ingest *ingest, const weir_frame *frame, int64_t ticks) {
  const payload_format *format = payload_format_of(ingest->codec);
  int64_t expected = ingest->latest_ticks + ingest->last_duration;
  ingest->last_duration = format->duration_ticks(weir_frame_bytes(frame));
  if (ingest->frames > 0 && ticks < expected + ticks_of(AUDIO_SLACK, format->clock_rate)) {
    return ingest->latest_ticks = expected;
  }
  ingest->lead.period_end = ticks + ticks_of(DRIFT_PERIOD, format->clock_rate);
  ingest->lead.least = INT64_MAX;
  ingest->lead.periods = 0;
  return ingest->latest_ticks = ticks;
}

// A viewer takes two pictures with one RTP timestamp for one, and drops a picture that lies before
// the last. So only a B-frame may step back, and jitter may not.
static int64_t place_picture(weir_ingest *ingest, const weir_frame *frame, int64_t ticks) {
  bool b_frame = payload_is_b_frame(ingest->codec, weir_frame_bytes(frame), &ingest->picture);
  ingest->saw_b_frame |= b_frame;
  if (ingest->frames == 0) return ingest->latest_ticks = ticks;
  if (b_frame && ticks < ingest->latest_ticks) return ticks;
  return ingest->latest_ticks = MAX_OF(ticks, ingest->latest_ticks + 1);
}

const char *weir_ingest_frame(weir_ingest *ingest, weir_bytes bytes, weir_time timestamp,
                              weir_frame **frame) {
  const payload_format *format = payload_format_of(ingest->codec);
  *frame = NULL;
  if (bytes.size == 0) return "the frame is empty";
  const char *error = format->import(&ingest->parameters, bytes, frame);
  weir_frame *made = *frame;
  if (!made) return error;

  payload_picture_format(ingest->codec, weir_frame_bytes(made), &ingest->picture);
  int64_t given = ticks_of(timestamp, format->clock_rate);
  if (!format->video && has_drifted_ahead(ingest, given, format->clock_rate)) {
    weir_frame_unref(made);
    *frame = NULL;
    return NULL;
  }
  int64_t ticks = (format->video ? place_picture : place_sound)(ingest, made, given);
  ingest->frames++;
  made->codec = ingest->codec;
  made->width = ingest->picture.width;
  made->height = ingest->picture.height;
  made->bit_depth = ingest->picture.bit_depth;
  made->rtp_timestamp = (uint32_t)ticks;
  made->timestamp =
      format->video && ticks == given ? timestamp : time_of_ticks(ticks, format->clock_rate);
  return NULL;
}

weir_stream_facts weir_ingest_facts(const weir_ingest *ingest) {
  return (weir_stream_facts){.width = ingest->picture.width,
                             .height = ingest->picture.height,
                             .profile = ingest->picture.profile,
                             .constraints = ingest->picture.constraints,
                             .level = ingest->picture.level,
                             .b_frames = ingest->saw_b_frame,
                             .recovery_points = ingest->parameters.saw_recovery_point,
                             .miscut_frames = ingest->parameters.saw_miscut_frame};
}

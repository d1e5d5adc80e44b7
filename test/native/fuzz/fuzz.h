// What the fuzz targets share. An input is a script: steps with a marker between them, so that a
// mutation inside one step leaves the others as they were.
#ifndef TEST_FUZZ_FUZZ_H
#define TEST_FUZZ_FUZZ_H

#include "support/peer.h"

typedef struct fuzz_step {
  uint8_t action, argument;
  uint8_t *data;  // in a block of its exact size, and may be changed
  size_t size;
} fuzz_step;

typedef struct fuzz_target {
  const char *name;
  void (*write_seeds)(void);
  void (*start)(void);
  void (*step)(const fuzz_step *step);
  // Frees everything, which the driver checks.
  void (*finish)(void);
} fuzz_target;

extern const fuzz_target stun_target, rtp_target, payload_target, sctp_target, channel_target,
    connection_target;

static inline weir_bytes step_bytes(const fuzz_step *step) {
  return bytes_of(step->data, step->size);
}

// From nothing to a minute.
static inline weir_time step_duration(const fuzz_step *step) {
  return WEIR_MS * step->argument * step->argument;
}

// A seed is written step by step, and saved by seed_end.
void seed_step(unsigned action, unsigned argument, weir_bytes bytes);
void seed_end(void);

// The steps of two targets, which the connection target takes too.
enum { MEDIA_ACTIONS = 6, CHANNEL_ACTIONS = 8 };
void media_steps_start(sim_peer *ours, sim_peer *theirs);
void media_steps_take(const fuzz_step *step);
void media_steps_seed(unsigned first_action);
void channel_steps_start(sim_peer *ours, sim_peer *theirs);
void channel_steps_take(const fuzz_step *step);
void channel_steps_seed(unsigned first_action);

// A keyframe or a packet of audio, as its RTP payloads. The list ends with an empty one.
const weir_bytes *sample_payloads(weir_codec codec);

#endif

// The simulator, as far as the media tests need it: two connected peers, and one clock.
#ifndef TEST_MEDIA_CALL_H
#define TEST_MEDIA_CALL_H

#include "weir.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct call_link {
  double loss;
  weir_time jitter;
  double bitrate;  // 0 for no limit
} call_link;

// Takes the callbacks of tracks and subscriptions from `media`, and returns the sender's core.
weir_core *call_start(const weir_callbacks *media);
// Returns the receiver's track, which lasts until call_finish.
weir_track *call_send(weir_track *track, weir_codec codec);
// Towards the receiver.
void call_set_link(call_link link);
weir_time call_now(void);
// Moves to the network's next event, or to `limit` if that comes first.
void call_step(weir_time limit);
void call_finish(void);

// After `spared` more allocations, `failures` of them fail, with no reserve behind the C++ ones.
void fail_allocations(int spared, int failures);
// Returns whether any has failed.
bool stop_failing_allocations(void);

#ifdef __cplusplus
}
#endif
#endif

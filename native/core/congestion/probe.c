#include "congestion/probe.h"

#include "base/util.h"

enum { MIN_ARRIVALS = 5 };

void probe_forget(probe *self) {
  *self = (probe){.result = self->result};
}

static void conclude(probe *self) {
  weir_time sending = self->last_sent_at - self->first_sent_at;
  weir_time arriving = self->last_arrived_at - self->first_arrived_at;
  if (self->arrived >= MIN_ARRIVALS && sending > 0 && arriving > 0) {
    self->result = (probe_result){8 * (double)self->sent_bytes / seconds_of(sending),
                                  8 * (double)self->arrived_bytes / seconds_of(arriving)};
  }
  probe_forget(self);
}

void probe_add(probe *self, bool probing, weir_time sent_at, const weir_time *arrived_at,
               size_t bytes) {
  if (!probing) {
    if (self->arrived > 0) conclude(self);
    return;
  }
  if (self->arrived == 0) {
    if (!arrived_at) return;
    self->first_sent_at = sent_at;
  }
  // The rates are measured from the end of the first step.
  bool first_step = sent_at == self->first_sent_at;
  self->last_sent_at = sent_at;
  if (!first_step) self->sent_bytes += bytes;
  if (!arrived_at) return;
  self->arrived++;
  self->last_arrived_at = *arrived_at;
  if (first_step) {
    self->first_arrived_at = *arrived_at;
  } else {
    self->arrived_bytes += bytes;
  }
}

bool probe_take_result(probe *self, probe_result *result) {
  *result = self->result;
  self->result = (probe_result){0};
  return result->sent_bitrate > 0;
}

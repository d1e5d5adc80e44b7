#include "congestion/delivery.h"

#include "base/util.h"

delivery_mark delivery_on_sent(delivery *self, weir_time now, size_t bytes) {
  if (self->in_flight == 0) self->first_sent_at = self->delivered_at = now;
  self->in_flight += bytes;
  return (delivery_mark){.sent_at = now,
                         .first_sent_at = self->first_sent_at,
                         .delivered_at = self->delivered_at,
                         .delivered = self->delivered,
                         .app_limited = self->app_limited_until != 0};
}

void delivery_leave_flight(delivery *self, size_t bytes) {
  self->in_flight -= bytes;
}

void delivery_on_acked(delivery *self, weir_time now, const delivery_mark *mark, size_t bytes) {
  if (self->newly_acked == 0 || mark->sent_at >= self->newest.sent_at) self->newest = *mark;
  self->newly_acked += bytes;
  self->delivered += bytes;
  self->delivered_at = now;
}

void delivery_on_app_limited(delivery *self) {
  self->app_limited_until = MAX_OF(self->delivered + self->in_flight, 1);
}

delivery_sample delivery_take_sample(delivery *self, weir_time min_rtt) {
  const delivery_mark *newest = &self->newest;
  delivery_sample sample = {.acked = self->newly_acked, .newest = *newest};
  if (sample.acked == 0) return sample;
  self->newly_acked = 0;
  self->first_sent_at = newest->sent_at;
  if (self->delivered > self->app_limited_until) self->app_limited_until = 0;
  // Acknowledgements can bunch up, but nothing is delivered faster than it was sent.
  weir_time interval =
      MAX_OF(newest->sent_at - newest->first_sent_at, self->delivered_at - newest->delivered_at);
  if (interval >= MAX_OF(min_rtt, 1)) {
    sample.rate = (double)(self->delivered - newest->delivered) / seconds_of(interval);
  }
  return sample;
}

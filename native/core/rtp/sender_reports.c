// A sender's RTCP: its reports, and what its viewer says back.
#include "base/random.h"
#include "rtp/sender.h"

#define REPORT_INTERVAL WEIR_SECOND
#define MIN_RESEND_INTERVAL (5 * WEIR_MS)

static uint64_t ntp_now(const weir_core *core) {
  return ntp_of(core->now + core->wall_offset);
}

static writer begin_report(const weir_sender *sender, packet_buffer *buffer) {
  const weir_sender_stats *stats = &sender->stats;
  rtcp_sender_info info = {
      .ntp = ntp_now(sender->core),
      .rtp_timestamp = sender_ticks_at(sender, sender->core->now),
      .packets = (uint32_t)(stats->packets_sent - stats->retransmitted_packets_sent -
                            sender->padding_packets),
      .bytes = (uint32_t)(stats->bytes_sent - stats->retransmitted_bytes_sent)};
  writer out = packet_writer(buffer);
  rtcp_write_sender_report(&out, sender->ssrc, &info);
  rtcp_write_cname(&out, sender->ssrc, sender->settings.cname);
  return out;
}

void sender_on_report_due(timer *fired) {
  weir_sender *sender = OWNER(fired, weir_sender, report_timer);
  packet_buffer buffer;
  writer out = begin_report(sender, &buffer);
  rtp_session_send_rtcp(sender->session, &out);
  sender_forget_old_packets(sender);

  // A source that has paused costs nothing until its next frame.
  bool sent_more = sender->stats.frames_sent != sender->frames_reported;
  sender->frames_reported = sender->stats.frames_sent;
  if (sent_more || ring_count(&sender->outbox.packets) > 0) {
    timer_start(fired, random_time(REPORT_INTERVAL * 3 / 4, REPORT_INTERVAL * 5 / 4));
  } else {
    outbox_clear(&sender->outbox);
  }
}

void sender_say_bye(weir_sender *sender) {
  if (sender->stats.packets_sent == 0) return;
  packet_buffer buffer;
  writer out = begin_report(sender, &buffer);
  rtcp_end(&out, rtcp_begin(&out, RTCP_BYE, 1, sender->ssrc));
  rtp_session_send_rtcp(sender->session, &out);
}

void sender_read_report(weir_sender *sender, const rtcp_report_block *block) {
  if (sender->stats.packets_sent == 0) return;
  weir_time now = sender->core->now;
  sender->stats.remote.time = now;
  sender->stats.remote.packets_lost = block->packets_lost;
  sender->stats.remote.fraction_lost = sender->sink.fraction_lost = block->fraction_lost / 256.0;
  track_review_demand(sender->sink.track);
  sender->stats.remote.jitter_seconds = (double)block->jitter_ticks / sender->clock.rate;
  if (block->last_report == 0) return;

  // RFC 3550 §6.4.1. On a short path the peer's rounding can make it negative.
  uint32_t elapsed = ntp_middle(ntp_now(sender->core)) - block->last_report;
  int64_t ticks = unwrap(0, elapsed - block->delay_since_report, 32);
  weir_time rtt = time_of_ticks(MAX_OF(ticks, 1), NTP_MIDDLE_RATE);
  sender->stats.remote.rtt = sender->session->rtt = rtt;
  sender->stats.remote.total_rtt += rtt;
  sender->stats.remote.rtt_measurements++;
  sender->session->rtt_at = now;
}

void sender_read_nack(weir_sender *sender, reader items) {
  sender->stats.nack_count++;
  if (ring_count(&sender->outbox.packets) == 0) return;
  // A request within a round trip of the last resend has crossed it.
  weir_time crossing = MAX_OF(rtp_session_rtt(sender->session) * 3 / 4, MIN_RESEND_INTERVAL);
  // The peer asks again if the packet does not turn up.
  weir_time in_doubt_since = controller_in_doubt_since(sender->session->controller);
  while (items.left >= 4) {
    unsigned sequence = read_u16(&items);
    for (unsigned mask = (unsigned)read_u16(&items) << 1 | 1; mask; mask >>= 1, sequence++) {
      if (mask & 1)
        outbox_ask_again(&sender->outbox, (uint16_t)sequence, in_doubt_since,
                         sender->core->now - crossing);
    }
  }
  sender_transmit(sender);
}

static void report_picture_loss(weir_sender *sender) {
  sender->core->callbacks.on_picture_loss(sender->user);
  if (sender->sink.track && sender->core->now >= sender->may_ask_at) {
    weir_track_request_keyframe(sender->sink.track);
    sender_start_from_gop_cache(sender);
  }
}

void sender_read_pli(weir_sender *sender) {
  sender->stats.pli_count++;
  report_picture_loss(sender);
}

// RFC 5104 §4.3.1: the same number again is the same request.
void sender_read_fir(weir_sender *sender, uint8_t number) {
  sender->stats.fir_count++;
  if (number == sender->last_fir) return;
  sender->last_fir = number;
  report_picture_loss(sender);
}

// Turns what is in a sender's outbox into RTP packets.
#include "rtp/sender.h"

// How long a packet may be asked for again, before round trips are added and after.
#define HISTORY_TIME WEIR_SECOND
#define MAX_HISTORY_TIME (3 * WEIR_SECOND)

enum {
  SEND_TIME_MASK = 0xffffff,
  // What a full packet has left for its MID and RID. A longer MID leaves it to be routed without.
  MAX_NAMES_BYTES = 28,
};

static rtp_extensions extensions_for(const weir_sender *sender, bool tracked, bool rtx,
                                     weir_time sent_at) {
  rtp_extensions extensions = NO_RTP_EXTENSIONS;
  weir_bytes mid = bytes_of_text(sender->settings.mid);
  weir_bytes rid = bytes_of_text(sender->settings.rid);
  if (mid.size + rid.size <= MAX_NAMES_BYTES) extensions.mid = mid;
  *(rtx ? &extensions.repaired_rid : &extensions.rid) = rid;
  extensions.absolute_send_time = (int32_t)(ticks_of(sent_at, SEND_TIME_RATE) & SEND_TIME_MASK);
  if (tracked && sender->settings.extensions.transport_sequence) {
    extensions.transport_sequence = history_next_sequence(&sender->session->controller->history);
  }
  return extensions;
}

static void count(weir_sender *sender, size_t size, size_t payload_size) {
  sender->stats.packets_sent++;
  sender->stats.bytes_sent += payload_size;
  sender->stats.header_bytes_sent += size - payload_size;
}

static void send_packet(weir_sender *sender, outgoing *packet, uint16_t sequence, bool again) {
  weir_time now = sender->core->now;
  bool as_rtx = again && packet->has_rtx;
  // Without RTX a packet goes out again under the same SRTP nonce, so not a bit may differ.
  bool verbatim = again && !as_rtx;
  rtp_packet header = {.marker = packet->marker,
                       .payload_type = as_rtx ? packet->rtx_payload_type : packet->payload_type,
                       .sequence = as_rtx ? sender->rtx_sequence++ : sequence,
                       .timestamp = packet->timestamp,
                       .ssrc = as_rtx ? sender->rtx_ssrc : sender->ssrc,
                       .extensions = extensions_for(sender, packet->tracked, as_rtx,
                                                    verbatim ? packet->sent_at : now)};
  if (packet->frame) header.extensions.audio_level = packet->frame->audio_level;
  header.extensions.orientation = packet->orientation;
  if (verbatim) header.extensions.transport_sequence = packet->transport_sequence;
  if (verbatim && packet->transport_sequence >= 0) {
    history_note_resent(&sender->session->controller->history,
                        (uint16_t)packet->transport_sequence);
  }

  packet_buffer buffer;
  writer out = packet_writer(&buffer);
  rtp_write_header(&out, &header, &sender->settings.extensions);
  if (as_rtx) write_u16(&out, sequence);
  const rtp_payload *part = &packet->payload;
  write_bytes(&out, bytes_of(part->prefix, part->prefix_size));
  if (packet->frame) write_bytes(&out, bytes_of(packet->frame->data + part->offset, part->size));

  size_t payload_size = (size_t)part->prefix_size + part->size;
  count(sender, out.size, payload_size);
  if (again) {
    packet->resent_at = now;
    sender->stats.retransmitted_packets_sent++;
    sender->stats.retransmitted_bytes_sent += payload_size;
  } else {
    packet->sent_at = now;
    packet->transport_sequence = header.extensions.transport_sequence;
    if (packet->frame) sender->stats.payload_type = packet->payload_type;
    if (part->last) sender_count_frame(sender, packet->frame);
    sender->stats.total_packet_send_delay += now - packet->queued_at;
  }
  rtp_session_send(sender->session, &out, !verbatim && header.extensions.transport_sequence >= 0);
}

static bool send_next(pacer_flow *flow) {
  weir_sender *sender = OWNER(flow, weir_sender, flow);
  uint16_t sequence = 0;
  bool again = false;
  outgoing *packet = outbox_take(&sender->outbox, &sequence, &again);
  if (packet) send_packet(sender, packet, sequence, again);
  return packet != NULL;
}

static size_t backlog(const pacer_flow *flow, weir_time *since) {
  const weir_sender *sender = OWNER(flow, const weir_sender, flow);
  *since = MIN_OF(outbox_queued_at(&sender->outbox, sender->outbox.next), sender->core->now);
  return sender->outbox.waiting_bytes;
}

// On the RTX stream, where its loss leaves no hole in the video.
static bool send_padding(pacer_flow *flow, uint8_t bytes) {
  weir_sender *sender = OWNER(flow, weir_sender, flow);
  const weir_codec_settings *codec = sender->codec;
  if (!codec || !codec->rtx) return false;
  rtp_packet header = {
      .payload_type = codec->rtx_payload_type,
      .sequence = sender->rtx_sequence,
      .timestamp = sender->clock.last_ticks,
      .ssrc = sender->rtx_ssrc,
      .extensions = extensions_for(sender, codec->transport_cc, true, sender->core->now)};
  if (header.extensions.transport_sequence < 0) return false;
  sender->rtx_sequence++;
  packet_buffer buffer;
  writer out = packet_writer(&buffer);
  rtp_write_header(&out, &header, &sender->settings.extensions);
  buffer.bytes[0] |= RTP_PADDING_BIT;
  write_zeros(&out, bytes - 1U);
  write_u8(&out, bytes);
  count(sender, out.size, 0);
  sender->padding_packets++;
  rtp_session_send(sender->session, &out, true);
  return true;
}

void sender_init_flow(weir_sender *sender) {
  sender->flow =
      (pacer_flow){.send_next = send_next, .backlog = backlog, .send_padding = send_padding};
}

void sender_transmit(weir_sender *sender) {
  if (sender->video) {
    pacer_wake(&sender->session->controller->pacer, &sender->flow);
  } else {
    while (send_next(&sender->flow)) {
    }
  }
  sender_forget_old_packets(sender);
}

void sender_forget_old_packets(weir_sender *sender) {
  weir_time kept = MIN_OF(HISTORY_TIME + 4 * rtp_session_rtt(sender->session), MAX_HISTORY_TIME);
  bool resends = sender->codec && sender->codec->nack;
  outbox_forget_sent(&sender->outbox, resends ? sender->core->now - kept : WEIR_NEVER);
}

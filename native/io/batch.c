#include "batch.h"

#include <errno.h>
#include <netinet/udp.h>
#include <stdlib.h>

#include "address.h"
#include "base/util.h"

enum {
  MAX_RUNS = 64,
  BUFFER_BYTES = 256 * 1024,
  // The kernel takes 64 segments and 64 KiB at most.
  MAX_SEGMENTS = 48,
};

// Packets of one size, but for a smaller last one.
typedef struct run {
  weir_address to;
  uint8_t *data;
  size_t size, segment_size, count;
} run;

struct send_batch {
  datagram_sender *sender;
  size_t run_count, used;
  run runs[MAX_RUNS];
  uint8_t buffer[BUFFER_BYTES];
};

send_batch *send_batch_create(void) {
  return calloc(1, sizeof(send_batch));
}

static bool can_extend(const run *last, const datagram_sender *sender, const weir_address *to,
                       size_t size) {
  return sender->can_segment && last->count < MAX_SEGMENTS &&
         last->size == last->count * last->segment_size && size <= last->segment_size &&
         address_equal(&last->to, to);
}

void send_batch_add(send_batch *batch, datagram_sender *sender, const weir_address *to,
                    weir_bytes packet) {
  if (packet.size == 0 || packet.size > WEIR_MAX_DATAGRAM) return;
  // Another socket needs a call of its own anyway, and what waits is still in the cache now.
  if (sender != batch->sender || batch->run_count == MAX_RUNS ||
      batch->used + packet.size > BUFFER_BYTES)
    send_batch_flush(batch);
  batch->sender = sender;
  uint8_t *data = memcpy(batch->buffer + batch->used, packet.data, packet.size);
  batch->used += packet.size;
  if (batch->run_count == 0 ||
      !can_extend(&batch->runs[batch->run_count - 1], sender, to, packet.size)) {
    batch->runs[batch->run_count++] = (run){*to, data, 0, packet.size, 0};
  }
  batch->runs[batch->run_count - 1].size += packet.size;
  batch->runs[batch->run_count - 1].count++;
}

// Returns whether any left.
static bool send_one_by_one(int fd, const run *packets) {
  socket_address to;
  socklen_t to_size = socket_address_set(&to, &packets->to);
  bool sent = false;
  for (size_t at = 0; at < packets->size; at += packets->segment_size) {
    size_t size = MIN_OF(packets->segment_size, packets->size - at);
    sent |= sendto(fd, packets->data + at, size, 0, &to.any, to_size) >= 0;
  }
  return sent;
}

#ifdef __linux__
typedef struct message_parts {
  socket_address to;
  struct iovec data;
  _Alignas(struct cmsghdr) uint8_t control[CMSG_SPACE(sizeof(uint16_t))];
} message_parts;

static struct msghdr describe(const run *packets, message_parts *parts) {
  *parts = (message_parts){.data = {packets->data, packets->size}};
  struct msghdr message = {.msg_name = &parts->to,
                           .msg_namelen = socket_address_set(&parts->to, &packets->to),
                           .msg_iov = &parts->data,
                           .msg_iovlen = 1};
  if (packets->count == 1) return message;
  message.msg_control = parts->control;
  message.msg_controllen = sizeof parts->control;
  uint16_t segment_size = (uint16_t)packets->segment_size;
  struct cmsghdr header = {
      .cmsg_level = SOL_UDP, .cmsg_type = UDP_SEGMENT, .cmsg_len = CMSG_LEN(sizeof segment_size)};
  memcpy(parts->control, &header, sizeof header);
  memcpy(parts->control + CMSG_LEN(0), &segment_size, sizeof segment_size);
  return message;
}

// Returns how many runs it has dealt with.
static size_t send_together(datagram_sender *sender, const run *runs, size_t count) {
  struct mmsghdr messages[MAX_RUNS];
  message_parts parts[MAX_RUNS];
  for (size_t i = 0; i < count; i++) messages[i].msg_hdr = describe(&runs[i], &parts[i]);
  int sent = sendmmsg(sender->fd, messages, (unsigned)count, 0);
  if (sent > 0) return (size_t)sent;
  if (errno == EAGAIN || errno == ENOBUFS) return count;
  if (runs->count > 1 && send_one_by_one(sender->fd, runs)) sender->can_segment = false;
  return 1;
}
#endif

void send_batch_flush(send_batch *batch) {
  for (size_t i = 0; i < batch->run_count;) {
#ifdef __linux__
    if (!batch->sender->portable) {
      i += send_together(batch->sender, batch->runs + i, batch->run_count - i);
      continue;
    }
#endif
    send_one_by_one(batch->sender->fd, &batch->runs[i++]);
  }
  batch->run_count = batch->used = 0;
}

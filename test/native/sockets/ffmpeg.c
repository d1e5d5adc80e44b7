// Browsers on Linux have no H.265, so its packets are checked against ffmpeg's own RTP code.
#include <arpa/inet.h>
#include <errno.h>
#include <poll.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "payload/format.h"
#include "rtp/packet.h"
#include "support/test.h"
#include "weir_frames.h"

#define FFMPEG "exec \"${WEIR_FFMPEG:-ffmpeg}\" -nostdin -v error -y "

enum { FRAME_COUNT = 20, PAYLOAD_TYPE = 96, SEND_PORT = 5004 };

static pid_t start(const char *command) {
  pid_t child = 0;
  char *arguments[] = {"sh", "-c", (char *)command, NULL};
  CHECK(posix_spawnp(&child, "sh", NULL, NULL, arguments, environ) == 0);
  return child;
}

static void finish(pid_t child) {
  int status = 0;
  CHECK(waitpid(child, &status, 0) == child && status == 0);
}

static void run(const char *command) {
  finish(start(command));
}

static struct sockaddr_in loopback(uint16_t port) {
  return (struct sockaddr_in){AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {0}};
}

static void receive_from_ffmpeg(weir_frame *frames[FRAME_COUNT]) {
  int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  struct sockaddr_in address = loopback(0);
  socklen_t address_size = sizeof address;
  CHECK(bind(fd, (struct sockaddr *)&address, address_size) == 0);
  CHECK(getsockname(fd, (struct sockaddr *)&address, &address_size) == 0);
  char command[200];
  (void)snprintf(command, sizeof command,
                 FFMPEG "-re -i clip.mp4 -c copy -f rtp rtp://127.0.0.1:%u >/dev/null",
                 ntohs(address.sin_port));
  pid_t sender = start(command);

  assembly partial = {0};
  parameter_sets parameters = {0};
  for (size_t count = 0; count < FRAME_COUNT;) {
    uint8_t buffer[2048];
    CHECK(poll(&(struct pollfd){fd, POLLIN, 0}, 1, 30000) == 1);
    ssize_t size = recv(fd, buffer, sizeof buffer, 0);
    rtp_packet packet;
    CHECK(size > 0 && rtp_parse(&packet, bytes_of(buffer, (size_t)size), &(weir_extension_ids){0}));
    CHECK(h265_format.append(&partial, packet.payload));
    if (!packet.marker) continue;
    CHECK(h265_format.finish(&partial, &parameters) && partial.frame);
    CHECK(partial.frame->key == (count % 10 == 0));
    frames[count++] = partial.frame;
    partial = (assembly){0};
  }
  parameter_sets_release(&parameters);
  finish(sender);
  close(fd);
}

static void send_frame(int fd, const weir_frame *frame, rtp_packet *header) {
  packetizer cursor = packetizer_of(frame);
  for (rtp_payload part; h265_format.next_payload(&cursor, &part); header->sequence++) {
    uint8_t buffer[WEIR_MAX_DATAGRAM];
    writer out = writer_of(buffer, sizeof buffer);
    header->marker = part.last;
    rtp_write_header(&out, header, &(weir_extension_ids){0});
    write_bytes(&out, bytes_of(part.prefix, part.prefix_size));
    write_bytes(&out, bytes_of(frame->data + part.offset, part.size));
    send(fd, buffer, out.size, 0);
  }
  header->timestamp += 3000;
}

// Plays the clip over and over until ffmpeg has had enough, since it reads well ahead.
static void send_to_ffmpeg(weir_frame *const frames[FRAME_COUNT]) {
  FILE *sdp = fopen("sent.sdp", "w");
  CHECK(sdp);
  (void)fprintf(sdp, "c=IN IP4 127.0.0.1\nm=video %d RTP/AVP %d\na=rtpmap:%d H265/90000\n",
                SEND_PORT, PAYLOAD_TYPE, PAYLOAD_TYPE);
  (void)fclose(sdp);
  pid_t receiver = start(FFMPEG
                         "-protocol_whitelist file,udp,rtp -analyzeduration 100000 -i sent.sdp "
                         "-vsync passthrough -frames:v 20 -f md5 sent.md5");
  int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  struct sockaddr_in address = loopback(SEND_PORT);
  CHECK(connect(fd, (struct sockaddr *)&address, sizeof address) == 0);
  // Until it listens, each of these is refused.
  for (int tries = 0;
       send(fd, "", 1, 0) < 0 || recv(fd, NULL, 0, MSG_DONTWAIT) >= 0 || errno != EAGAIN; tries++) {
    CHECK(tries < 3000);
    usleep(10000);
  }
  rtp_packet header = {.payload_type = PAYLOAD_TYPE, .ssrc = 1, .extensions = NO_RTP_EXTENSIONS};
  int status = 0;
  for (size_t sent = 0; waitpid(receiver, &status, WNOHANG) == 0; sent++) {
    CHECK(sent < 1000);
    send_frame(fd, frames[sent % FRAME_COUNT], &header);
    usleep(30000);
  }
  CHECK(status == 0);
  close(fd);
}

TEST(h265_from_ffmpeg_and_back_to_it_decodes_to_the_same_pictures) {
  char directory[] = "/tmp/weir-rtc-XXXXXX";
  CHECK(mkdtemp(directory) && chdir(directory) == 0);
  run(FFMPEG
      "-f lavfi -i testsrc2=320x240:r=30 -frames:v 20 -c:v libx265 -preset ultrafast "
      "-x265-params log-level=none:bframes=0:keyint=10:repeat-headers=1:slices=2 clip.mp4");
  run(FFMPEG "-i clip.mp4 -f md5 clip.md5");

  weir_frame *frames[FRAME_COUNT];
  receive_from_ffmpeg(frames);
  FILE *stream = fopen("received.hevc", "w");
  CHECK(stream);
  for (size_t i = 0; i < FRAME_COUNT; i++)
    (void)fwrite(frames[i]->data, 1, frames[i]->size, stream);
  (void)fclose(stream);
  run(FFMPEG "-i received.hevc -f md5 received.md5");
  send_to_ffmpeg(frames);
  for (size_t i = 0; i < FRAME_COUNT; i++) weir_frame_unref(frames[i]);
  run("cmp clip.md5 received.md5 && cmp clip.md5 sent.md5 && rm -r \"$PWD\"");
}

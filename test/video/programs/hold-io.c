// Preloaded, it holds up the I/O thread for as long as there is a file "hold" in WEIR_TEST_FOLDER.
// The file "held" appears there once the thread has stopped.
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/prctl.h>
#include <unistd.h>

enum { LOOK_EVERY_MS = 5 };

static void wait_while_held(void) {
  int folder = open(getenv("WEIR_TEST_FOLDER"), O_RDONLY);
  while (faccessat(folder, "hold", F_OK, 0) == 0) {
    close(openat(folder, "held", O_CREAT | O_WRONLY, 0600));
    usleep(LOOK_EVERY_MS * 1000);
  }
  close(folder);
}

int epoll_wait(int epoll, struct epoll_event *events, int count, int timeout_ms) {
  char thread[16] = "";
  prctl(PR_GET_NAME, thread);
  if (strcmp(thread, "weir-rtc io") == 0) {
    wait_while_held();
    if (timeout_ms < 0 || timeout_ms > LOOK_EVERY_MS) timeout_ms = LOOK_EVERY_MS;
  }
  return epoll_pwait(epoll, events, count, timeout_ms, NULL);
}

#include "poller.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/util.h"

#ifdef __linux__
#include <sys/epoll.h>
#include <sys/eventfd.h>
#endif

enum { MAX_READY = 128 };

typedef struct readiness {
  watch *watch;
  bool readable, writable;
} readiness;

struct poller {
  int epoll;  // -1 with plain poll
  watch waker;
  int wake_fd;
  readiness ready[MAX_READY];
  size_t ready_count, dispatched;

  // For plain poll, side by side.
  struct pollfd *fds;
  watch **watches;
  size_t count, capacity;
  size_t scan_from;  // moves on, so that the first descriptors cannot starve the last
};

#ifdef __linux__
static bool epoll_change(poller *self, int operation, watch *changed, bool writable) {
  struct epoll_event event = {.events = EPOLLIN | (writable ? EPOLLOUT : 0), .data.ptr = changed};
  return epoll_ctl(self->epoll, operation, changed->fd, &event) == 0;
}

static void epoll_collect(poller *self, int timeout_ms) {
  struct epoll_event events[MAX_READY];
  int count = epoll_wait(self->epoll, events, MAX_READY, timeout_ms);
  for (int i = 0; i < count; i++) {
    if (events[i].data.ptr == &self->waker) continue;
    self->ready[self->ready_count++] = (readiness){
        events[i].data.ptr, events[i].events & ~(unsigned)EPOLLOUT, events[i].events & EPOLLOUT};
  }
}

// Edge-triggered, so that it never has to be read: one system call less for every wake.
static bool epoll_open(poller *self) {
  self->epoll = epoll_create1(EPOLL_CLOEXEC);
  if (self->epoll < 0) return false;
  self->wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
  struct epoll_event event = {.events = EPOLLIN | EPOLLET, .data.ptr = &self->waker};
  return self->wake_fd >= 0 && epoll_ctl(self->epoll, EPOLL_CTL_ADD, self->wake_fd, &event) == 0;
}
#endif

static void drain_pipe(watch *waker, bool readable, bool writable) {
  (void)readable, (void)writable;
  char bytes[256];
  while (read(waker->fd, bytes, sizeof bytes) == sizeof bytes) {
  }
}

static bool poll_open(poller *self) {
  int ends[2];
  if (pipe(ends) != 0) return false;
  for (int i = 0; i < 2; i++) {
    fcntl(ends[i], F_SETFD, FD_CLOEXEC);
    fcntl(ends[i], F_SETFL, O_NONBLOCK);
  }
  self->waker = (watch){.fd = ends[0], .on_ready = drain_pipe};
  self->wake_fd = ends[1];
  return poller_add(self, &self->waker);
}

static bool poll_grow(poller *self) {
  size_t capacity = 2 * self->capacity + 16;
  struct pollfd *fds = realloc(self->fds, capacity * sizeof *fds);
  if (!fds) return false;
  self->fds = fds;
  watch **watches = realloc(self->watches, capacity * sizeof(watch *));
  if (!watches) return false;
  self->watches = watches;
  self->capacity = capacity;
  return true;
}

static void poll_collect(poller *self, int timeout_ms) {
  if (poll(self->fds, (nfds_t)self->count, timeout_ms) <= 0) return;
  for (size_t seen = 0; seen < self->count && self->ready_count < MAX_READY; seen++) {
    size_t i = self->scan_from++ % self->count;
    int events = self->fds[i].revents;
    if (!events) continue;
    self->ready[self->ready_count++] =
        (readiness){self->watches[i], events & ~POLLOUT, events & POLLOUT};
  }
}

poller *poller_create(bool portable) {
  poller *self = calloc(1, sizeof *self);
  if (!self) return NULL;
  self->epoll = self->wake_fd = self->waker.fd = -1;
#ifdef __linux__
  if (portable ? poll_open(self) : epoll_open(self)) return self;
#else
  (void)portable;
  if (poll_open(self)) return self;
#endif
  int error = errno;
  poller_destroy(self);
  errno = error;
  return NULL;
}

void poller_destroy(poller *self) {
  if (!self) return;
  const int fds[] = {self->epoll, self->wake_fd, self->waker.fd};
  for (size_t i = 0; i < COUNT_OF(fds); i++) {
    if (fds[i] >= 0) close(fds[i]);
  }
  free(self->fds);
  free(self->watches);
  free(self);
}

bool poller_add(poller *self, watch *added) {
#ifdef __linux__
  if (self->epoll >= 0) return epoll_change(self, EPOLL_CTL_ADD, added, false);
#endif
  if (self->count == self->capacity && !poll_grow(self)) return false;
  added->index = self->count++;
  self->watches[added->index] = added;
  self->fds[added->index] = (struct pollfd){.fd = added->fd, .events = POLLIN};
  return true;
}

void poller_want_writable(poller *self, watch *changed, bool wanted) {
#ifdef __linux__
  if (self->epoll >= 0) {
    epoll_change(self, EPOLL_CTL_MOD, changed, wanted);
    return;
  }
#endif
  self->fds[changed->index].events = POLLIN | (wanted ? POLLOUT : 0);
}

void poller_remove(poller *self, watch *removed) {
  for (size_t i = self->dispatched; i < self->ready_count; i++) {
    if (self->ready[i].watch == removed) self->ready[i].watch = NULL;
  }
#ifdef __linux__
  // Closing would not do it while a child that is being spawned still shares the descriptor.
  if (self->epoll >= 0) {
    epoll_change(self, EPOLL_CTL_DEL, removed, false);
    return;
  }
#endif
  watch *moved = self->watches[--self->count];
  self->fds[removed->index] = self->fds[self->count];
  self->watches[removed->index] = moved;
  moved->index = removed->index;
}

void poller_wait(poller *self, int timeout_ms) {
  self->ready_count = self->dispatched = 0;
#ifdef __linux__
  if (self->epoll >= 0) {
    epoll_collect(self, timeout_ms);
    return;
  }
#endif
  poll_collect(self, timeout_ms);
}

bool poller_dispatch_next(poller *self) {
  if (self->dispatched == self->ready_count) return false;
  readiness next = self->ready[self->dispatched++];
  if (next.watch) next.watch->on_ready(next.watch, next.readable, next.writable);
  return true;
}

void poller_wake(poller *self) {
  uint64_t one = 1;
  // It can fail only for being full, and then the thread is about to wake anyway.
  if (write(self->wake_fd, &one, sizeof one) < 0) return;
}

#include "thread.h"

#include <pthread.h>
#include <signal.h>

// The default is far less on some C libraries, and both DTLS and Opus keep buffers on the stack.
enum { STACK_BYTES = 1024 * 1024 };

// Signals are Node's to handle, so this thread, and any that it starts, take none.
int io_start_thread(void *(*run)(void *argument), void *argument) {
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
  pthread_t thread;
  pthread_sigmask(SIG_SETMASK, &all, &before);
  int error = pthread_create(&thread, &attributes, run, argument);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  pthread_attr_destroy(&attributes);
  return error;
}

void io_name_thread(const char *name) {
#ifdef __linux__
  pthread_setname_np(pthread_self(), name);
#else
  (void)name;
#endif
}

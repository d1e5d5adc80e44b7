// The process-wide state of the libraries that we build on. It is never finalised.
#ifndef WEIR_RUNTIME_LIBRARY_H
#define WEIR_RUNTIME_LIBRARY_H

#include "weir_types.h"

// Starts OpenSSL. Any thread may call it, any number of times.
bool library_init(void);
// The cause of OpenSSL's latest failure on this thread, or `fallback`. Clears its error queue.
const char *library_take_error(const char *fallback);

#endif

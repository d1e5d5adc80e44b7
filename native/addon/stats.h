#pragma once

#include "mailbox.h"

namespace weir {

// Copies a connection's counters on the I/O thread, to become the `stats` of an event: see
// lib/native/stats.ts. Throws OutOfMemory.
EventWriter CollectStats(weir_connection *connection);
// For a connection that has closed or failed. Allocates nothing.
EventWriter NoStats();

}  // namespace weir

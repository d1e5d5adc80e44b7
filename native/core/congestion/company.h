// Makes room for other delay-based flows. Browsers use GCC, which backs off whenever the delay
// rises and then grows by only 25 kbit/s each second. Beside a flow that keeps the link full it
// would never get its share, so the larger flow steps back to about half and waits.
#ifndef WEIR_CONGESTION_COMPANY_H
#define WEIR_CONGESTION_COMPANY_H

#include "congestion/path.h"

typedef struct company {
  bool present;  // others were in the queue when it last stood
  weir_time yields_until;
  double share_before;  // when we last made room, until it is known whether that was taken
  weir_time pause;      // before we make room again
} company;

// Returns `rate`, or a lower one to make room.
double company_update(company *self, const path *seen, double rate, weir_time now);
// The others have most likely gone.
void company_forget(company *self, weir_time now);
// How long the queue must have been empty before a flow with over half of the link ramps up.
weir_time company_ramp_delay(const company *self, weir_time now);

#endif

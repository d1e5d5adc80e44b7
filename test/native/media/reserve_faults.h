// Test builds compile C++ with reserve_alloc renamed to fallible_reserve_alloc, so that a test can
// take the reserve away and see what happens when even that is used up.
#ifndef TEST_MEDIA_RESERVE_FAULTS_H
#define TEST_MEDIA_RESERVE_FAULTS_H

#include "../support/faults.h"

// It follows the fault_plan in the file that WEIR_TEST_FAULTS names, if that is set.
atomic_int *reserve_is_empty(void);

#endif

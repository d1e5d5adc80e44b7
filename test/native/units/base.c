#include <openssl/params.h>

#include "base/ring.h"
#include "support/peer.h"

TEST(unwrapping_finds_the_nearest_number) {
  for (int round = 0; round < 10000; round++) {
    int64_t near = (int64_t)test_random(UINT32_MAX) * 1000 - INT32_MAX;
    int64_t wanted = near + test_random(65536) - 32768;
    CHECK_EQUAL(unwrap(near, (uint16_t)wanted, 16), wanted);
    CHECK_EQUAL(unwrap(near, (uint32_t)wanted, 32), wanted);
  }
}

TEST(ticks_survive_a_round_trip_through_time) {
  static const uint32_t rates[] = {8000, 48000, 90000};
  for (int round = 0; round < 10000; round++) {
    uint32_t rate = rates[test_random(COUNT_OF(rates))];
    int64_t ticks = ((int64_t)test_random(UINT32_MAX) - INT32_MAX) * (test_chance(0.5) ? 1 : 99991);
    CHECK(ticks_of(time_of_ticks(ticks, rate), rate) == ticks);
  }
}

// Only the first of the two functions is replaced; see base/library.c.
TEST(our_search_for_a_parameter_agrees_with_openssl) {
  static const char *const names[] = {"", "i", "iv", "ivl", "ivlen", "tag", "taglen", "Tag", NULL};
  for (int round = 0; round < 2000; round++) {
    OSSL_PARAM list[5] = {0};
    for (size_t i = 0; i + 1 < COUNT_OF(list); i++)
      list[i].key = names[test_random(COUNT_OF(names))];
    const char *name = names[test_random(COUNT_OF(names))];
    CHECK(OSSL_PARAM_locate(list, name) == OSSL_PARAM_locate_const(list, name));
  }
  CHECK(!OSSL_PARAM_locate(NULL, "iv"));
}

static weir_time last_fired_at;
static unsigned fired_count;

static void note_firing(timer *fired) {
  CHECK(!timer_is_running(fired) && fired->core->now >= last_fired_at);
  last_fired_at = fired->core->now;
  fired_count++;
}

TEST(the_deadline_is_always_the_earliest_timer) {
  weir_core *core = sim_peer_create(NULL)->node->core;
  timer timers[100];
  for (size_t i = 0; i < COUNT_OF(timers); i++) timer_init(&timers[i], core, note_firing);
  for (int round = 0; round < 20000; round++) {
    timer *chosen = &timers[test_random(COUNT_OF(timers))];
    uint32_t action = test_random(8);
    if (action == 0) timer_stop(chosen);
    if (action == 1) sim_run(test_random(50));
    if (action > 1) (action % 2 ? timer_start : timer_start_within)(chosen, test_random(1000));
    weir_time earliest = WEIR_NEVER;
    for (size_t i = 0; i < COUNT_OF(timers); i++) {
      if (timer_is_running(&timers[i])) earliest = MIN_OF(earliest, timer_due(&timers[i]));
    }
    CHECK(weir_core_deadline(core) == earliest);
  }
  sim_run(1000);
  CHECK(fired_count > 1000);
  sim_finish();
}

TEST(a_table_agrees_with_an_array) {
  static struct {
    table_entry entry;
    uint16_t key;
  } members[1000];
  table_entry *expected[500] = {0};
  table map = {0};
  for (int round = 0; round < 20000; round++) {
    size_t i = test_random(COUNT_OF(members));
    uint16_t key = members[i].key = (uint16_t)(i / 2);
    if (test_chance(0.6)) {
      table_put(&map, &members[i].entry, bytes_of(&members[i].key, sizeof key));
      expected[key] = &members[i].entry;
    } else {
      table_remove(&members[i].entry);
      if (expected[key] == &members[i].entry) expected[key] = NULL;
    }
    key = (uint16_t)test_random(COUNT_OF(expected));
    CHECK(table_find(&map, bytes_of(&key, sizeof key)) == expected[key]);
  }
  for (size_t i = 0; i < COUNT_OF(members); i++) table_remove(&members[i].entry);
}

TEST(a_ring_keeps_its_slots_as_it_grows_and_stops_at_its_limit) {
  ring window = ring_of(sizeof(int64_t), 1000);
  ring_restart(&window, -700);
  int64_t *slot = NULL;
  while ((slot = ring_push(&window))) {
    *slot = window.end - 1;
    window.first += test_chance(0.4);
  }
  CHECK_EQUAL(ring_count(&window), 1000);
  for (int64_t i = window.first; i < window.end; i++)
    CHECK_EQUAL(*(int64_t *)ring_at(&window, i), i);
  ring_release(&window);
}

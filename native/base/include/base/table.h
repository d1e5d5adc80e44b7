// A hash table whose entries, and their keys, are embedded in its members. Adding cannot fail: if
// the table cannot grow it only gets slower. A zeroed table is empty, and an empty one holds no
// memory.
#ifndef WEIR_BASE_TABLE_H
#define WEIR_BASE_TABLE_H

#include "base/types.h"

typedef struct table_entry {
  struct table_entry *next;
  struct table *table;  // NULL while in none
  weir_bytes key;
} table_entry;

typedef struct table {
  table_entry **buckets;
  table_entry *only_bucket;  // until there are enough entries to be worth more
  size_t bucket_count, count;
  uint64_t seed;  // secret, because peers choose the keys
} table;

// The entry takes the place of any other with its key.
void table_put(table *t, table_entry *entry, weir_bytes key);
table_entry *table_find(table *t, weir_bytes key);
void table_remove(table_entry *entry);

#endif

#include "base/table.h"

#include "base/memory.h"
#include "base/random.h"
#include "base/util.h"

enum { MIN_ENTRIES_TO_HASH = 8 };

static table_entry **bucket_of(table *t, weir_bytes key) {
  if (!t->buckets) return &t->only_bucket;
  uint64_t hash = t->seed;
  for (size_t i = 0; i < key.size; i++) {
    hash = (hash ^ key.data[i]) * 0x9e3779b97f4a7c15U;
    hash ^= hash >> 32;
  }
  return &t->buckets[hash & (t->bucket_count - 1)];
}

static void link_entry(table *t, table_entry *entry) {
  table_entry **bucket = bucket_of(t, entry->key);
  entry->next = *bucket;
  *bucket = entry;
}

static void move_chain(table *t, table_entry *chain) {
  while (chain) {
    table_entry *entry = chain;
    chain = chain->next;
    link_entry(t, entry);
  }
}

static void grow(table *t) {
  size_t bucket_count = 4 * MAX_OF(t->bucket_count, MIN_ENTRIES_TO_HASH);
  table_entry **buckets = memory_alloc(bucket_count * sizeof(table_entry *));
  if (!buckets) return;
  table old = *t;
  *t = (table){.buckets = buckets, .bucket_count = bucket_count, .count = old.count};
  random_fill(&t->seed, sizeof t->seed);
  move_chain(t, old.only_bucket);
  for (size_t i = 0; i < old.bucket_count; i++) move_chain(t, old.buckets[i]);
  memory_free(old.buckets);
}

void table_put(table *t, table_entry *entry, weir_bytes key) {
  table_remove(entry);
  table_entry *rival = table_find(t, key);
  if (rival) table_remove(rival);
  if (t->count >= MAX_OF(t->bucket_count, MIN_ENTRIES_TO_HASH)) grow(t);
  entry->table = t;
  entry->key = key;
  link_entry(t, entry);
  t->count++;
}

table_entry *table_find(table *t, weir_bytes key) {
  table_entry *entry = *bucket_of(t, key);
  while (entry && !bytes_equal(entry->key, key)) entry = entry->next;
  return entry;
}

void table_remove(table_entry *entry) {
  table *t = entry->table;
  if (!t) return;
  table_entry **link = bucket_of(t, entry->key);
  while (*link != entry) link = &(*link)->next;
  *link = entry->next;
  entry->table = NULL;
  if (--t->count > 0) return;
  memory_free(t->buckets);
  *t = (table){0};
}

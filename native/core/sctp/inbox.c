#include "sctp/inbox.h"

#include "base/memory.h"

void inbox_init(sctp_inbox *inbox) {
  *inbox = (sctp_inbox){0};
  list_init(&inbox->streams);
}

void inbox_release(sctp_inbox *inbox) {
  LIST_EACH(stream, &inbox->streams, inbound_stream, link) inbox_end_stream(inbox, stream);
  for (sctp_event event; inbox_read(inbox, &event);) weir_frame_unref(event.frame);
}

inbound_stream *inbox_find_stream(sctp_inbox *inbox, uint16_t id) {
  table_entry *entry = table_find(&inbox->streams_by_id, bytes_of(&id, sizeof id));
  return entry ? OWNER(entry, inbound_stream, entry) : NULL;
}

inbound_stream *inbox_use_stream(sctp_inbox *inbox, uint16_t id) {
  inbound_stream *stream = inbox_find_stream(inbox, id);
  if (stream) return stream;
  stream = memory_alloc(sizeof *stream);
  if (!stream) return NULL;
  stream->id = id;
  table_put(&inbox->streams_by_id, &stream->entry, bytes_of(&stream->id, sizeof id));
  list_append(&inbox->streams, &stream->link);
  return stream;
}

static void enqueue(sctp_inbox *inbox, inbox_item *item) {
  item->next = NULL;
  *(inbox->first ? &inbox->last->next : &inbox->first) = item;
  inbox->last = item;
}

static void enqueue_due(sctp_inbox *inbox, inbound_stream *stream) {
  for (heap_node *due = NULL; (due = heap_top_within(&stream->waiting, stream->next_ordered));) {
    heap_remove(due);
    stream->next_ordered = MAX_OF(stream->next_ordered, due->key + 1);
    stream->delivered = true;
    enqueue(inbox, OWNER(due, inbox_item, node));
  }
}

void inbox_end_stream(sctp_inbox *inbox, inbound_stream *stream) {
  inbox_skip(inbox, stream, INT64_MAX - 1);
  table_remove(&stream->entry);
  list_remove(&stream->link);
  memory_free(stream);
}

void inbox_add(sctp_inbox *inbox, inbox_item *item) {
  inbox->cost += item->cost;
  enqueue(inbox, item);
}

void inbox_add_ordered(sctp_inbox *inbox, inbound_stream *stream, inbox_item *item,
                       int64_t number) {
  inbox->cost += item->cost;
  heap_push(&stream->waiting, &item->node, number);
  enqueue_due(inbox, stream);
}

void inbox_drop_strays(sctp_inbox *inbox, inbound_stream *stream, int64_t tsn, bool thorough) {
  if (stream->delivered || stream->next_ordered > 0) return;
  heap kept = {0};
  for (heap_node *top = NULL; (top = stream->waiting.top);) {
    inbox_item *item = OWNER(top, inbox_item, node);
    if (item->tsn > tsn && !thorough) return;
    if (item->tsn > tsn) {
      heap_push(&kept, top, top->key);
    } else {
      heap_remove(top);
      inbox->cost -= item->cost;
      weir_frame_unref(item->event.frame);
      memory_free(item);
    }
  }
  while (kept.top) heap_push(&stream->waiting, kept.top, kept.top->key);
}

void inbox_skip(sctp_inbox *inbox, inbound_stream *stream, int64_t number) {
  stream->next_ordered = MAX_OF(stream->next_ordered, number + 1);
  enqueue_due(inbox, stream);
}

bool inbox_read(sctp_inbox *inbox, sctp_event *event) {
  inbox_item *item = inbox->first;
  if (!item) return false;
  inbox->first = item->next;
  inbox->cost -= item->cost;
  *event = item->event;
  memory_free(item);
  return true;
}

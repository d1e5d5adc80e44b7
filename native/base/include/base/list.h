// A circular list whose links are embedded in its members, so joining one cannot fail. A zeroed
// link is in no list; a head needs list_init.
#ifndef WEIR_BASE_LIST_H
#define WEIR_BASE_LIST_H

#include "base/util.h"

typedef struct list {
  struct list *previous, *next;
} list;

static inline void list_init(list *head) {
  head->previous = head->next = head;
}
static inline bool list_is_empty(const list *head) {
  return head->next == head;
}
static inline bool list_is_linked(const list *link) {
  return link->next != NULL;
}

static inline void list_remove(list *link) {
  if (!list_is_linked(link)) return;
  link->previous->next = link->next;
  link->next->previous = link->previous;
  link->previous = link->next = NULL;
}

// Moves the link if it is in a list already.
static inline void list_append(list *head, list *link) {
  list_remove(link);
  link->previous = head->previous;
  link->next = head;
  head->previous->next = link;
  head->previous = link;
}

static inline void *list_member(const list *head, list *link, size_t offset) {
  return link == head ? NULL : (char *)link - offset;
}

#define LIST_FRONT(head, type, member) \
  ((type *)list_member(head, (head)->next, offsetof(type, member)))

// The body may remove or free `item`, but no other member.
// NOLINTBEGIN(bugprone-macro-parentheses): its arguments are a name and a type
#define LIST_EACH(item, head, type, member)                                                     \
  for (type *item = LIST_FRONT(head, type, member), *item##_next = NULL;                        \
       item && (item##_next = list_member(head, item->member.next, offsetof(type, member)), 1); \
       item = item##_next)
// NOLINTEND(bugprone-macro-parentheses)

#endif

// How our C++ allocates: from the system, then from the reserve, and then it throws OutOfMemory.
// The global operator new is the user's, and is neither replaced nor relied on.
#pragma once

#include <list>
#include <map>
#include <memory>
#include <new>
#include <string>
#include <unordered_map>
#include <vector>

#include "base/reserve.h"

namespace weir {

// Its text becomes the message of the error in JavaScript.
struct OutOfMemory : std::bad_alloc {
  const char *what() const noexcept override { return "out of memory"; }
};

// Checks the result of a C function that returns null when memory runs out.
template <typename Type>
Type *Allocated(Type *pointer) {
  if (!pointer) throw OutOfMemory();
  return pointer;
}

// The base of any class that is made with `new`.
struct ReserveAllocated {
  static void *operator new(size_t size) { return Allocated(reserve_alloc(size)); }
  static void operator delete(void *block) { reserve_free(block); }
};

template <typename Type>
struct ReserveAllocator {
  using value_type = Type;

  ReserveAllocator() = default;
  template <typename Other>
  ReserveAllocator(const ReserveAllocator<Other> & /*other*/) {}

  Type *allocate(size_t count) {
    // NOLINTNEXTLINE(bugprone-sizeof-expression): a container may hold pointers
    return static_cast<Type *>(Allocated(reserve_alloc(count * sizeof(Type))));
  }
  void deallocate(Type *block, size_t /*count*/) { reserve_free(block); }

  friend bool operator==(ReserveAllocator /*a*/, ReserveAllocator /*b*/) { return true; }
  friend bool operator!=(ReserveAllocator /*a*/, ReserveAllocator /*b*/) { return false; }
};

using String = std::basic_string<char, std::char_traits<char>, ReserveAllocator<char>>;
template <typename Item>
using Vector = std::vector<Item, ReserveAllocator<Item>>;
template <typename Item>
using List = std::list<Item, ReserveAllocator<Item>>;
template <typename Key, typename Value>
using Map = std::map<Key, Value, std::less<>, ReserveAllocator<std::pair<const Key, Value>>>;
template <typename Key, typename Value>
using HashMap = std::unordered_map<Key, Value, std::hash<Key>, std::equal_to<>,
                                   ReserveAllocator<std::pair<const Key, Value>>>;

template <typename Type, typename... Arguments>
std::shared_ptr<Type> MakeShared(Arguments &&...arguments) {
  return std::allocate_shared<Type>(ReserveAllocator<Type>(),
                                    std::forward<Arguments>(arguments)...);
}

// Hands out one block of kBytes that has been allocated already.
template <typename Type, size_t kBytes>
struct BlockAllocator : ReserveAllocator<Type> {
  template <typename Other>
  struct rebind {
    using other = BlockAllocator<Other, kBytes>;
  };

  explicit BlockAllocator(void *allocated) : block(allocated) {}
  template <typename Other>
  BlockAllocator(const BlockAllocator<Other, kBytes> &other) : block(other.block) {}

  Type *allocate(size_t /*count*/) {
    static_assert(sizeof(Type) <= kBytes);
    return static_cast<Type *>(block);
  }

  void *block;
};

// Returns null instead of throwing. It is for the codec threads: a thread's first exception needs
// thread-local storage, and glibc ends the process if it cannot allocate that.
template <typename Type>
std::shared_ptr<Type> TryMakeShared() {
  constexpr size_t kBytes = sizeof(Type) + 64;  // with the reference counts
  void *block = reserve_alloc(kBytes);
  return block ? std::allocate_shared<Type>(BlockAllocator<Type, kBytes>(block)) : nullptr;
}

}  // namespace weir

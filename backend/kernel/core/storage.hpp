// Containers for what a model has a million of, where a std::vector or an allocation for each is too much.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "core/types.hpp"

namespace tauten {

constexpr size_t kPageLength = 256;

// A table that has memory only for the pages that were written to. A model's variables come in arrays that
// are used alike, so most pages are either full or absent. Entries never move.
template <class T>
class Paged {
 public:
  Paged() : blank_(std::make_unique<T[]>(kPageLength)) {}

  size_t size() const { return pages_.size() * kPageLength; }
  void cover(size_t count) {
    if (count > size()) pages_.resize((count + kPageLength - 1) / kPageLength, blank_.get());
  }

  // For a place below `size`.
  const T& operator[](size_t place) const { return pages_[place / kPageLength][place % kPageLength]; }
  // For a place that has been through `at`.
  T& written(size_t place) { return pages_[place / kPageLength][place % kPageLength]; }
  T& at(size_t place) {
    cover(place + 1);
    T*& page = pages_[place / kPageLength];
    if (page == blank_.get()) page = owned_.emplace_back(std::make_unique<T[]>(kPageLength)).get();
    return page[place % kPageLength];
  }

  // Visits, in order, each entry of the pages that exist.
  template <class Visit>
  void for_written(const Visit& visit) {
    for (T* const page : pages_) {
      if (page != blank_.get()) std::for_each_n(page, kPageLength, visit);
    }
  }

 private:
  std::unique_ptr<T[]> blank_;
  std::vector<T*> pages_;
  std::vector<std::unique_ptr<T[]>> owned_;
};

// A vector of plain values, in two words.
template <class T>
class Slim {
 public:
  T* begin() { return items_.get(); }
  T* end() { return begin() + size_; }
  const T* begin() const { return items_.get(); }
  const T* end() const { return begin() + size_; }
  size_t size() const { return size_; }
  size_t capacity() const { return capacity_; }
  bool empty() const { return size_ == 0; }

  void push_back(T item) {
    if (size_ == capacity_) [[unlikely]]
      move_to_room_for(std::max(2 * capacity_ + 1, kLeastCapacity));
    items_[size_++] = item;
  }
  void insert(size_t place, T item) {
    push_back(item);
    std::copy_backward(begin() + place, end() - 1, end());
    items_[place] = item;
  }
  void erase(T* first, T* last) { cut_at(std::copy(last, end(), first)); }
  template <class Test>
  void erase_if(const Test& test) {
    cut_at(std::remove_if(begin(), end(), test));
  }
  void cut_at(const T* last) { size_ = static_cast<uint32_t>(last - begin()); }
  void shrink_to_fit() { move_to_room_for(size_); }

 private:
  static constexpr uint32_t kLeastCapacity = 24 / sizeof(T);  // What the smallest allocation holds.

  [[gnu::noinline]] void move_to_room_for(uint32_t capacity) {
    std::unique_ptr<T[]> room(capacity == 0 ? nullptr : new T[capacity]);
    std::copy(begin(), end(), room.get());
    items_ = std::move(room);
    capacity_ = capacity;
  }

  std::unique_ptr<T[]> items_;
  uint32_t size_ = 0;
  uint32_t capacity_ = 0;
};

// Memory that lasts as long as the kernel, handed out with no header. It runs no destructors.
class Arena {
 public:
  void* allocate(size_t bytes, size_t alignment) {
    // The sanitiser sees an overflow only at the end of an allocation.
    if (kChecked || bytes > kChunkBytes / 8) return chunks_.emplace_back(new std::byte[bytes]).get();
    if (std::align(alignment, bytes, next_, left_) == nullptr) {
      next_ = chunks_.emplace_back(new std::byte[kChunkBytes]).get();
      left_ = kChunkBytes;
    }
    left_ -= bytes;
    return std::exchange(next_, static_cast<std::byte*>(next_) + bytes);
  }

  template <class T>
  std::span<T> filled(size_t count, const T& item = {}) {
    static_assert(std::is_trivially_destructible_v<T> && alignof(T) <= __STDCPP_DEFAULT_NEW_ALIGNMENT__);
    T* const first = static_cast<T*>(allocate(count * sizeof(T), alignof(T)));
    std::uninitialized_fill_n(first, count, item);
    return {first, count};
  }
  template <class T>
  std::span<T> copy_of(std::span<const T> items) {
    const std::span<T> copy = filled<T>(items.size());
    std::ranges::copy(items, copy.begin());
    return copy;
  }

  // The items that `list` passes to its argument, each with a key below `key_count`, as one span for each key
  // that has any. `list` is called twice.
  template <class T, class List, class Visit>
  void group(size_t key_count, const List& list, const Visit& visit) {
    std::vector<uint32_t> ends(key_count);
    list([&](size_t key, const T& /*item*/) { ++ends[key]; });
    uint32_t total = 0;
    for (uint32_t& end : ends) total += std::exchange(end, total);
    const std::span<T> items = filled<T>(total);
    list([&](size_t key, const T& item) { items[ends[key]++] = item; });
    for (size_t key = 0, start = 0; key < key_count; start = ends[key++]) {
      if (ends[key] > start) visit(key, items.subspan(start, ends[key] - start));
    }
  }

 private:
  static constexpr size_t kChunkBytes = size_t{1} << 16;

  std::vector<std::unique_ptr<std::byte[]>> chunks_;
  void* next_ = nullptr;
  size_t left_ = 0;
};

}  // namespace tauten

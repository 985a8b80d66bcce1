// Many short lists in one array, so that neighbouring variables have their watchers in one cache line.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace tauten {

template <class Item>
class Lists {
 public:
  // Only for a list up to the last that was added to. Valid until the next addition.
  std::span<Item> operator[](size_t list) {
    return {items_.data() + places_[list].start, places_[list].size};
  }

  void add(size_t list, const Item& item) {
    if (list >= places_.size()) places_.resize(list + 1);
    Place& place = places_[list];
    if (place.size == place.capacity) {
      const auto start = static_cast<uint32_t>(items_.size());
      place.capacity = std::max(2 * place.capacity, 1U);
      items_.resize(start + place.capacity);
      std::copy_n(items_.data() + place.start, place.size, items_.data() + start);
      place.start = start;
    }
    items_[place.start + place.size++] = item;
  }
  void shorten(size_t list, size_t size) { places_[list].size = static_cast<uint32_t>(size); }

  // Puts the lists in order, with no gaps.
  void pack() {
    size_t count = 0;
    for (const Place& place : places_) count += place.size;
    std::vector<Item> packed;
    packed.reserve(count);
    for (Place& place : places_) {
      const Item* const first = items_.data() + place.start;
      place = {static_cast<uint32_t>(packed.size()), place.size, place.size};
      packed.insert(packed.end(), first, first + place.size);
    }
    items_.swap(packed);
  }

 private:
  struct Place {
    uint32_t start = 0;
    uint32_t size = 0;
    uint32_t capacity = 0;
  };

  std::vector<Place> places_;
  std::vector<Item> items_;
};

}  // namespace tauten

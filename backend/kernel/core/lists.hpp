// Many short lists in one array, so that neighbouring variables have their watchers in one cache line.
#pragma once

#include <bit>
#include <span>
#include <vector>

#include "core/storage.hpp"

namespace tauten {

template <class Item>
class Lists {
 public:
  // Only for a list up to the last that was added to. Valid until the next addition.
  std::span<Item> operator[](size_t list) {
    const Place place = places_[list];
    return {items_.data() + place.start, place.size};
  }

  void add(size_t list, const Item& item) {
    Place& place = places_.at(list);
    const uint32_t size = place.size;
    if (size >= (1U << place.room) / 2) {
      const auto start = static_cast<uint32_t>(items_.size());
      place.room = std::bit_width(size) + 1;
      items_.resize(start + (1U << place.room) / 2);
      std::copy_n(items_.data() + place.start, size, items_.data() + start);
      place.start = start;
    }
    items_[place.start + place.size++] = item;
  }
  void shorten(size_t list, size_t size) { places_.written(list).size = static_cast<uint32_t>(size); }

  // Puts the lists in order, with no gaps.
  void pack() {
    size_t count = 0;
    places_.for_written([&](const Place& place) { count += place.size; });
    std::vector<Item> packed;
    packed.reserve(count);
    places_.for_written([&](Place& place) {
      const Item* const first = items_.data() + place.start;
      place = {static_cast<uint32_t>(packed.size()), place.size, 0};
      packed.insert(packed.end(), first, first + place.size);
    });
    items_.swap(packed);
  }

 private:
  struct Place {
    uint32_t start;
    uint32_t size : 27;  // More than the reader takes in one array.
    uint32_t room : 5;   // It can grow to half of this power of two.
  };

  Paged<Place> places_;
  std::vector<Item> items_;
};

}  // namespace tauten

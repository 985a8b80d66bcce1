// Many short lists in one array, so that neighbouring variables have their watchers in one cache line.
#pragma once

#include <array>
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
    if (place.size >= (1U << place.room) / 2) move_to_more_room(place);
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
    vacated_ = {};
  }

 private:
  struct Place {
    uint32_t start;
    uint32_t size : 27;  // More than the reader takes in one array.
    uint32_t room : 5;   // It can grow to half of this power of two.
  };

  void move_to_more_room(Place& place) {
    const uint32_t size = place.size;
    const auto room = static_cast<uint32_t>(std::bit_width(size)) + 1;
    auto start = static_cast<uint32_t>(items_.size());
    if (vacated_[room].empty()) {
      items_.resize(start + (1U << room) / 2);
    } else {
      start = vacated_[room].back();
      vacated_[room].pop_back();
    }
    std::copy_n(items_.data() + place.start, size, items_.data() + start);
    if (place.room > 0) vacated_[place.room].push_back(place.start);
    place = {start, size, room};
  }

  Paged<Place> places_;
  std::array<std::vector<uint32_t>, 32> vacated_;  // Starts, by room.
  std::vector<Item> items_;
};

}  // namespace tauten

// What each declared name stands for, in a hash table with linear probing. Large files have millions, and
// looking them up is most of the reading.
#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "columns.hpp"

namespace tauten::flatzinc {

class Symbols {
 public:
  const Item* find(std::string_view name) const {
    const Slot& slot = slots_[place_of(name, hash_of(name))];
    return slot.entry == 0 ? nullptr : &entries_[slot.entry - 1].item;
  }

  // Returns false if the name is taken. Its text must outlive the table.
  bool add(std::string_view name, Item item) {
    if (2 * entries_.size() >= slots_.size()) grow();
    const uint32_t hash = hash_of(name);
    Slot& slot = slots_[place_of(name, hash)];
    if (slot.entry != 0) return false;
    entries_.push_back({name, item});
    slot = {hash, static_cast<uint32_t>(entries_.size())};
    return true;
  }

 private:
  struct Slot {
    uint32_t hash = 0;
    uint32_t entry = 0;  // Counts from one.
  };
  struct Entry {
    std::string_view name;
    Item item;
  };

  static uint32_t hash_of(std::string_view name) {
    return static_cast<uint32_t>(std::hash<std::string_view>{}(name));
  }

  size_t place_of(std::string_view name, uint32_t hash) const {
    for (size_t place = hash;; ++place) {
      place &= slots_.size() - 1;
      const Slot& slot = slots_[place];
      if (slot.entry == 0 || (slot.hash == hash && entries_[slot.entry - 1].name == name)) return place;
    }
  }

  void grow() {
    std::vector<Slot> larger(2 * slots_.size());
    for (const Slot& slot : slots_) {
      if (slot.entry == 0) continue;
      size_t place = slot.hash & (larger.size() - 1);
      while (larger[place].entry != 0) place = (place + 1) & (larger.size() - 1);
      larger[place] = slot;
    }
    slots_.swap(larger);
  }

  std::vector<Slot> slots_ = std::vector<Slot>(64);
  std::vector<Entry> entries_;
};

}  // namespace tauten::flatzinc

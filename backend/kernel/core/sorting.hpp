#pragma once

#include <algorithm>
#include <vector>

#include "core/lookout.hpp"

namespace tauten {

// Sorts by `key` in time linear in the disorder, which is slight from one run of a propagator to the next.
template <class T, class Key>
void resort(std::vector<T>& items, const Key& key) {
  size_t moves_left = 8 * items.size() + 64;
  for (size_t i = 1; i < items.size(); ++i) {
    const T item = items[i];
    const auto item_key = key(item);
    size_t place = i;
    for (; place > 0 && item_key < key(items[place - 1]); --place) items[place] = items[place - 1];
    items[place] = item;
    if (i - place > moves_left) {
      std::ranges::stable_sort(items, {}, key);
      return;
    }
    moves_left -= i - place;
  }
}

// The same comparison, for a sort of so many items that it must keep a lookout.
template <class Compare>
auto looking(const Lookout& lookout, Compare compare) {
  return [&lookout, compare](const auto& first, const auto& second) {
    lookout.after(4);
    return compare(first, second);
  };
}

}  // namespace tauten

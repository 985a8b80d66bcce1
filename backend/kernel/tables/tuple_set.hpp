// A shrinking set of tuples that backtracking restores: the reversible sparse bit set of Demeulenaere et al.
// (2016). Every operation is linear in the words that are not yet zero.
#pragma once

#include <numeric>
#include <vector>

#include "core/store.hpp"

namespace tauten {

class TupleSet {
 public:
  explicit TupleSet(int64_t count) : words_(words_for(count), kAllBits), active_(words_.size()) {
    std::iota(active_.begin(), active_.end(), 0);
    if (count > 0) words_.back() = bits_up_to(count - 1);
    active_count_ = std::ssize(words_);
  }

  bool empty() const { return active_count_ == 0; }
  std::span<const int32_t> active() const { return {active_.data(), static_cast<size_t>(active_count_)}; }
  Word word(int32_t index) const { return words_[index]; }
  bool contains(int32_t tuple) const { return has_bit(words_.data(), tuple); }

  // Intersects each word with `mask(index)`, and returns whether any tuple went.
  template <class Mask>
  bool keep(Store& store, const Mask& mask) {
    Value count = active_count_;
    bool changed = false;
    for (Value i = count - 1; i >= 0; --i) {
      const int32_t index = active_[i];
      const Word kept = words_[index] & mask(index);
      if (kept == words_[index]) continue;
      changed = true;
      store.assign_cell(words_[index], kept);
      if (kept == 0) std::swap(active_[i], active_[--count]);
    }
    if (count != active_count_) store.assign_cell(active_count_, count);
    return changed;
  }

  // Whether the set meets `other`. `residue` is where they met last.
  bool meets(const Word* other, int32_t& residue) const {
    if ((words_[residue] & other[residue]) != 0) return true;
    for (const int32_t index : active()) {
      if ((words_[index] & other[index]) == 0) continue;
      residue = index;
      return true;
    }
    return false;
  }

 private:
  std::vector<Word> words_;
  std::vector<int32_t> active_;
  Value active_count_ = 0;
};

}  // namespace tauten

// A shrinking set of tuples that backtracking restores: the reversible sparse bit set of Demeulenaere et al.
// (2016). Every operation is linear in the words that are not yet zero.
#pragma once

#include <numeric>
#include <vector>

#include "core/store.hpp"

namespace tauten {

// Sets `result` to the union of the operands, with AVX2 where the processor has it.
void unite(std::span<const Word* const> operands, std::span<Word> result);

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
    bool changed = false;
    const auto count =
        static_cast<Value>(store.assign_words(words_.data(), std::span(active_).first(active_count_), changed,
                                              [&](int32_t index) { return words_[index] & mask(index); }));
    if (count != active_count_) store.assign_cell(active_count_, count);
    return changed;
  }

  // Keeps the tuples in any of the operands or, if `invert` is all ones, in none of them.
  bool keep_union(Store& store, std::span<const Word* const> operands, Word invert) {
    if (operands.size() == 1)
      return keep(store, [only = operands[0], invert](int32_t i) { return only[i] ^ invert; });
    if (3 * active_count_ < std::ssize(words_) || operands.size() < 2) {
      return keep(store, [&](int32_t index) {
        Word any = 0;
        for (const Word* operand : operands) any |= operand[index];
        return any ^ invert;
      });
    }
    // With most words in play, sweeping them all in vector registers beats picking out the active ones.
    united_.resize(words_.size());
    unite(operands, united_);
    return keep(store, [&](int32_t index) { return united_[index] ^ invert; });
  }

  template <class Visit>
  void for_each(const Visit& visit) const {
    for (const int32_t index : active()) {
      for (const int32_t tuple : BitsOf(words_[index], index)) visit(tuple);
    }
  }

  bool meets_at(const Word* other, int32_t index) const { return (words_[index] & other[index]) != 0; }
  // Whether the set meets `other`. `residue` is where they met last.
  bool meets(const Word* other, int32_t& residue) const {
    if (meets_at(other, residue)) return true;
    for (const int32_t index : active()) {
      if (!meets_at(other, index)) continue;
      residue = index;
      return true;
    }
    return false;
  }

 private:
  std::vector<Word> words_;
  std::vector<int32_t> active_;
  Value active_count_ = 0;
  std::vector<Word> united_;
};

}  // namespace tauten

// The domains as they stand.
//
// A domain is two bounds and, once a value is removed from between them, a bit set. A domain too large for
// one keeps its gaps from the root, and other holes only where a literal says so.
//
// A literal may be channelled to an atom on an integer. Its truth is then a cache of the domain, made when a
// clause first needs it, so the channel needs no clauses.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "core/bits.hpp"
#include "core/lookout.hpp"
#include "core/storage.hpp"

namespace tauten {

class Domains {
 public:
  static constexpr Value kWidestDense = 4096;

  int32_t variable_count() const { return static_cast<int32_t>(traits_.size()); }
  bool is_boolean(Var var) const { return (traits_[index_of(var)] & kBoolean) != 0; }
  // Its values are the keys of `core/reals.hpp`.
  bool is_real(Var var) const { return index_of(var) < std::ssize(is_real_) && is_real_[index_of(var)] != 0; }
  bool has_reals() const { return !is_real_.empty(); }
  void mark_real(Var var) {
    is_real_.resize(variable_count());
    is_real_[index_of(var)] = 1;
  }

  Value min(View x) const { return lower_[x.var] + x.offset; }
  Value max(View x) const { return x.offset - lower_[flip(x.var)]; }
  Value root_min(View x) const { return root_lower_[x.var] + x.offset; }
  Value root_max(View x) const { return -root_min(-x); }
  bool is_fixed(View x) const { return lower_[x.var] == -lower_[flip(x.var)]; }
  bool contains(View x, Value value) const {
    if (value < min(x) || value > max(x)) return false;
    return !has_holes(x.var) || !is_hole(x.var, value - x.offset);
  }
  // False only if the domain is an interval.
  bool has_holes(Var var) const { return has(var, kDenseHoles | kSparseHoles); }
  uint64_t size(View x) const;
  // The least member that is at least `value`, which must lie within the bounds.
  Value next_member(View x, Value value) const {
    return has_holes(x.var) ? skip_holes(x.var, value - x.offset) + x.offset : value;
  }
  // In ascending order. It may visit a value that an earlier visit has just removed.
  template <class Visit>
  bool all_members(View x, const Visit& visit) const {
    if (has(x.var, kDenseHoles) && !is_negated(x.var)) {
      for (int32_t index = 0; index < word_count(x.var); ++index) {
        for (const int32_t bit : BitsOf(word(x.var, index), index)) {
          if (!visit(origin(x.var) + bit + x.offset)) return false;
        }
      }
      return true;
    }
    for (Value value = min(x); visit(value); value = next_member(x, std::max(value + 1, min(x)))) {
      if (value >= max(x)) return true;
    }
    return false;
  }
  std::vector<std::array<Value, 2>> ranges(View x) const;
  bool is_true(Lit lit) const { return truth_[lit] > 0; }
  bool is_false(Lit lit) const { return truth_[lit] < 0; }
  bool is_open(Lit lit) const { return truth_[lit] == 0; }
  bool is_true(const Atom& atom) const;

  // Word-wide access, for variables (not negations) on which `Store::make_dense` succeeded. Bit 0 is
  // `origin`.
  Value origin(Var var) const { return bits_of(var).origin; }
  int32_t word_count(Var var) const { return bits_of(var).word_count; }
  Word word(Var var, int32_t index) const {
    const BitSet& bits = bits_of(var);
    const Value low = lower_[var] - bits.origin;
    const Value high = -lower_[flip(var)] - bits.origin;
    if (bits.word_count == 1) return bits.words()[0] & bits_from(low) & bits_up_to(high);
    if (index < low >> 6 || index > high >> 6) return 0;
    return bits.words()[index] & (index == low >> 6 ? bits_from(low) : kAllBits) &
           (index == high >> 6 ? bits_up_to(high) : kAllBits);
  }

  bool has_bits(Var var) const { return bit_sets_[index_of(var)] != nullptr; }
  // Bit i tells whether `first + i` is a hole in the bit set of x. Outside the bounds it may say either.
  Word holes_from(View x, Value first) const;

  // The literal that stands for an atom, or kNone.
  Lit find_literal(const Atom& atom) const;
  bool is_channelled(Lit lit) const { return (traits_[index_of(lit)] & kChannelled) != 0; }
  bool is_recycled(Var var) const { return (traits_[index_of(var)] & kRecycled) != 0; }
  Atom meaning(Lit lit) const {
    if (!is_channelled(lit)) return holds(lit);
    return meanings_[lit];
  }
  // The literals of a small domain are few, so they are made freely and stay, with their activity.
  bool keeps_literals(Var var) const { return Wide{root_max({var})} - root_min({var}) < 64; }

  // Effort, in units of a few nanoseconds. Everything that is rationed is rationed by it, not by the clock.
  mutable int64_t ticks = 0;
  Lookout lookout;
  void look() const { lookout.at(ticks); }

 protected:
  enum Trait : uint8_t {
    kBoolean = 1,
    kChannelled = 2,
    kDenseHoles = 4,
    kSparseHoles = 8,
    kRecyclable = 16,
    kRecycled = 32,
    kHasChannels = 64
  };

  struct Channel {
    Value value;
    Lit at_least = kNone;
    Lit equal = kNone;
  };
  struct Gap {
    Value low;
    Value high;
  };
  // Its words follow it in memory: the members, ignoring the bounds; then the same at the root.
  struct BitSet {
    Value origin;
    int32_t word_count;
    int32_t width;
    int32_t* hole_events;  // For each value, once a hole has had to be explained.

    Word* words() { return reinterpret_cast<Word*>(this + 1); }
    const Word* words() const { return reinterpret_cast<const Word*>(this + 1); }
  };

  const BitSet& bits_of(Var var) const { return *bit_sets_[index_of(var)]; }
  BitSet& bits_of(Var var) { return *bit_sets_[index_of(var)]; }
  std::span<const Channel> channels_of(Var var) const { return channels_[index_of(var)]; }
  // Those for this value and greater ones.
  std::span<const Channel> channels_from(Var var, Value value) const {
    const std::span<const Channel> channels = channels_of(var);
    return channels.subspan(first_channel_from(channels, value));
  }
  std::span<const Gap> gaps_of(Var var) const { return gaps_[index_of(var)]; }

  bool has(Var var, uint8_t traits) const { return (traits_[index_of(var)] & traits) != 0; }
  bool is_hole(Var var, Value value) const {
    if (is_negated(var)) value = -value;
    if (has(var, kDenseHoles)) return !has_bit(bits_of(var).words(), value - origin(var));
    return find_gap(var, value) != nullptr || is_literal_hole(var, value);
  }
  bool is_literal_hole(Var var, Value value) const;
  const Gap* find_gap(Var var, Value value) const;
  Value skip_holes(Var var, Value value) const;
  Value skip_sparse_holes(Var var, Value value) const;

  static size_t first_channel_from(std::span<const Channel> channels, Value value);
  const Channel* find_channel(Var var, Value value) const;

  std::vector<Value> lower_;
  std::vector<Value> root_lower_;
  std::vector<int8_t> truth_;
  std::vector<uint8_t> traits_;
  std::vector<uint8_t> is_real_;
  Paged<BitSet*> bit_sets_;
  Paged<Slim<Channel>> channels_;  // Each list is in order of value.
  Paged<Slim<Gap>> gaps_;          // Ascending and disjoint.
  Paged<Atom> meanings_;           // By Lit.
  Arena arena_;
};

}  // namespace tauten

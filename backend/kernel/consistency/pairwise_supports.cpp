// Whether a tuple has a pairwise support, by each of the methods.
#include "consistency/pairwise_table.hpp"

namespace tauten {

const Member* Pairwise::objector(Space& space, const Side& side, int32_t tuple) const {
  const int32_t key = side.own->key_of[tuple];
  if (network_->method == PairMethod::Counting) {
    return has_bit(side.keys->live.data(), key) ? nullptr : side.keys->lost_by[key];
  }
  for (const Member& other : side.own->overlap->members) {
    if (&other == side.own) continue;
    const Pairwise& table = table_of(other);
    const std::span<const int32_t> agreeing = other.tuples_with(key);
    space.ticks += 3 + std::ssize(agreeing) / 2;
    if (agreeing.empty()) return &other;
    if (network_->method == PairMethod::Bounding
            ? table.has_passed(*other.overlap, agreeing.back())
            : std::ranges::none_of(agreeing, [&](int32_t t) { return table.offers(t); })) {
      return &other;
    }
  }
  return nullptr;
}

bool Pairwise::has_passed(const Overlap& overlap, int32_t tuple) const {
  for (int32_t k = 0; k < masks_.arity(); ++k) {
    if (!std::ranges::binary_search(overlap.variables, masks_.column(k).var)) continue;
    const Word* having = masks_.mask(64 * masks_.first_word(k) + numbers_[k][tuple]);
    int32_t index = tuple >> 6;
    Word earlier = having[index] & weak_.valid().word(index) & bits_up_to(tuple);
    while (earlier == 0 && --index >= 0) earlier = having[index] & weak_.valid().word(index);
    if (earlier == 0) return true;
  }
  return false;
}

bool Pairwise::is_supported(Space& space, int32_t tuple) const {
  return std::ranges::all_of(
      sides_, [&](const Side& side) { return !side.matters || objector(space, side, tuple) == nullptr; });
}

bool Pairwise::seek_tuple(Space& space, const Word* having, int32_t& residue) {
  if (alive_.contains(residue) && has_bit(having, residue) && is_supported(space, residue)) return true;
  bool found = false;
  space.ticks += std::ssize(alive_.active());
  alive_.keep(space, [&](int32_t index) {
    Word rejected = 0;
    for (const int32_t tuple : BitsOf(found ? 0 : alive_.word(index) & having[index], index)) {
      found = is_supported(space, tuple);
      if (found) {
        residue = tuple;
        break;
      }
      rejected |= bit_of(tuple);
    }
    return network_->method == PairMethod::Residual ? kAllBits : ~rejected;
  });
  return found;
}

bool Pairwise::delete_unsupported(Space& space, Side& side) {
  if (network_->method == PairMethod::Counting) {
    if (side.losses_seen == side.keys->losses) return false;
    space.assign_cell(side.losses_seen, side.keys->losses);
  }
  return alive_.keep(space, [&](int32_t index) {
    Word kept = alive_.word(index);
    space.ticks += 1 + std::popcount(kept);
    for (const int32_t tuple : BitsOf(kept, index)) {
      const Member* other = objector(space, side, tuple);
      if (other == nullptr) continue;
      killed_by_[tuple] = other;
      kept &= ~bit_of(tuple);
    }
    return kept;
  });
}

void Pairwise::withdraw_keys(Space& space) {
  if (has_offered_ == 0) space.assign_cell(has_offered_, 1);
  std::vector<Word>& offered = network_->offered;
  for (Side& side : sides_) {
    if (!side.matters) continue;
    SharedKeys& keys = *side.keys;
    offered.assign(keys.live.size(), 0);
    int64_t work = std::ssize(offered);
    alive_.for_each([&, key_of = side.own->key_of.data()](int32_t tuple) {
      ++work;
      set_bit(offered.data(), key_of[tuple]);
    });
    space.ticks += work;
    bool lost = false;
    for (int32_t word = 0; word < std::ssize(offered); ++word) {
      const Word gone = keys.live[word] & ~offered[word];
      if (gone == 0) continue;
      lost = true;
      space.assign_cell(keys.live[word], keys.live[word] & offered[word]);
      if (!space.explaining() && space.level() > 0) continue;
      for (const int32_t key : BitsOf(gone, word)) keys.lost_by[key] = side.own;
    }
    if (!lost) continue;
    space.assign_cell(keys.losses, keys.losses + 1);
    space.assign_cell(side.losses_seen, keys.losses);
    if (network_->full) wake_neighbours(space, side);
  }
}

}  // namespace tauten

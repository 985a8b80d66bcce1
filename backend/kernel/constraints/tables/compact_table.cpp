#include "constraints/tables/compact_table.hpp"

namespace tauten {

CompactTable::CompactTable(std::shared_ptr<const TupleMasks> masks)
    : shared_(std::move(masks)),
      masks_(*shared_),
      residues_(masks_.value_count()),
      seen_(masks_.present()),
      valid_(masks_.tuple_count()) {
  for (int32_t index = 0; index < masks_.tuple_words(); ++index) root_valid_.push_back(valid_.word(index));
}

void CompactTable::subscribe(Space& space) {
  idempotent_ = true;
  for (int32_t k = 0; k < masks_.arity(); ++k) {
    space.watch_domain({masks_.column(k).var}, id());
    // A Boolean may be channelled to another column, and change with it.
    if (space.is_boolean(masks_.column(k).var) && space.is_channelled(masks_.column(k).var))
      idempotent_ = false;
  }
}

bool CompactTable::propagate(Space& space) {
  int32_t changed_count = 0;
  int32_t changed = kNone;
  for (int32_t k = 0; k < masks_.arity(); ++k) {
    if (!drop_invalid_tuples(space, k)) continue;
    if (valid_.empty()) return space.fail(because(TupleMasks::kNoSlot));
    ++changed_count;
    changed = k;
  }
  if (changed_count == 0) return true;
  for (int32_t k = 0; k < masks_.arity(); ++k) {
    // A column that changed alone has lost no support for the values that it kept.
    if (changed_count == 1 && k == changed) continue;
    if (!drop_unsupported_values(space, k)) return false;
  }
  return true;
}

// Returns whether any tuple went.
bool CompactTable::drop_invalid_tuples(Space& space, int32_t k) {
  const Column& column = masks_.column(k);
  const int32_t first = masks_.first_word(k);
  int32_t left = 0;
  int32_t lost = 0;
  for (int32_t word = 0; word < column.word_count; ++word) {
    const Word now = column.members(space, word) & seen_[first + word];
    left += std::popcount(now);
    lost += std::popcount(now ^ seen_[first + word]);
  }
  space.ticks += column.word_count;
  if (lost == 0) return false;
  const Word invert = lost < left ? kAllBits : 0;
  operands_.clear();
  for (int32_t word = 0; word < column.word_count; ++word) {
    const Word before = seen_[first + word];
    const Word now = column.members(space, word) & before;
    if (now != before) space.assign_cell(seen_[first + word], now);
    for (const int32_t slot : BitsOf(now ^ (before & invert), first + word))
      operands_.push_back(masks_.mask(slot));
  }
  space.ticks += std::ssize(valid_.active()) * (2 + std::ssize(operands_)) / 2;
  return valid_.keep_union(space, operands_, invert);
}

bool CompactTable::drop_unsupported_values(Space& space, int32_t k) {
  const Column& column = masks_.column(k);
  const int32_t first = masks_.first_word(k);
  if (column.word_count == 1 && std::has_single_bit(seen_[first])) return true;
  for (int32_t word = 0; word < column.word_count; ++word) {
    Word& values = seen_[first + word];
    // The residues go first, in a loop without a branch.
    Word doubtful = 0;
    for (const int32_t slot : BitsOf(values, first + word)) {
      const int64_t row = masks_.row_of(slot);
      doubtful |= Word{!valid_.meets_at(masks_.row(row), residues_[row])} << (slot & 63);
    }
    Word unsupported = 0;
    for (const int32_t slot : BitsOf(doubtful, first + word)) {
      const int64_t row = masks_.row_of(slot);
      if (!valid_.meets(masks_.row(row), residues_[row])) unsupported |= bit_of(slot);
    }
    space.ticks += 2 * std::popcount(values) + std::popcount(unsupported) * std::ssize(valid_.active()) / 2;
    if (unsupported == 0) continue;
    space.assign_cell(values, values & ~unsupported);
    unsupported &= column.members(space, word);
    if (unsupported != 0 && !column.remove(space, word, unsupported, because(64 * first))) return false;
  }
  return true;
}

void CompactTable::keep_only(Space& space, const TupleSet& tuples) {
  if (!valid_.keep(space, [&](int32_t index) { return tuples.word(index); }) || space.level() > 0) return;
  for (int32_t index = 0; index < masks_.tuple_words(); ++index) root_valid_[index] = valid_.word(index);
}

void CompactTable::tuples_to_explain(uint32_t slot, std::vector<Word>& tuples) const {
  tuples = root_valid_;
  if (slot == TupleMasks::kNoSlot) return;
  const Word* having = masks_.mask(slot);
  for (size_t index = 0; index < tuples.size(); ++index) tuples[index] &= having[index];
}

void CompactTable::explain(uint32_t payload, const Atom& /*needed*/, Explanation& out) {
  tuples_to_explain(payload, unexplained_);
  masks_.explain_invalid(unexplained_, payload, out);
}

}  // namespace tauten

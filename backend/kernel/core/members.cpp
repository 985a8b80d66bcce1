// Questions about a domain as it stands.
#include "core/store.hpp"

namespace tauten {

Word Store::holes_from(View x, Value first) const {
  if (!has(x.var, kDenseHoles)) return 0;
  const Interior& interior = interiors_[index_of(x.var)];
  const Value start = (is_negated(x.var) ? x.offset - first - 63 : first - x.offset) - interior.origin;
  const auto holes = [&](Value index) {
    return index < 0 || index >= interior.word_count ? 0 : ~interior.bits[index];
  };
  const Word found = holes(start >> 6) >> (start & 63) | holes((start >> 6) + 1) << 1 << (63 - (start & 63));
  if (!is_negated(x.var)) return found;
  Word mirrored = 0;
  for (const int32_t bit : BitsOf(found)) mirrored |= bit_of(63 - bit);
  return mirrored;
}

uint64_t Store::size(View x) const {
  const Var var = positive(x.var);
  const Value low = lower_[var];
  const Value high = -lower_[flip(var)];
  uint64_t count = static_cast<uint64_t>(high) - static_cast<uint64_t>(low) + 1;
  if (!has_holes(var)) return count;
  const Interior& interior = interiors_[index_of(var)];
  if (has(var, kDenseHoles)) {
    count = 0;
    const auto last = static_cast<int32_t>((high - interior.origin) >> 6);
    for (auto index = static_cast<int32_t>((low - interior.origin) >> 6); index <= last; ++index) {
      count += std::popcount(word(var, index));
    }
    return count;
  }
  ticks += std::ssize(interior.ties);
  for (const Tie& tie : std::span(interior.ties).subspan(first_tie_from(interior.ties, low))) {
    if (tie.value > high) break;
    if (tie.equal != kNone && is_false(tie.equal) && find_gap(var, tie.value) == nullptr) --count;
  }
  for (const Gap& gap : interior.gaps) {
    if (gap.low > low && gap.high < high) count -= static_cast<uint64_t>(Wide{gap.high} - gap.low + 1);
  }
  return count;
}

std::vector<std::array<Value, 2>> Store::ranges(View x) const {
  // A range ends just before a hole. In a large domain, only a gap or a tie can begin one.
  const Interior& interior = interiors_[index_of(x.var)];
  ticks += 64 * interior.word_count + 8 * std::ssize(interior.ties);
  std::vector<Value> ends{max(x)};
  const auto consider = [&](Value inner) {
    const Value hole = (is_negated(x.var) ? -inner : inner) + x.offset;
    if (hole > min(x) && hole < max(x) && contains(x, hole - 1) && !contains(x, hole))
      ends.push_back(hole - 1);
  };
  if (has(x.var, kDenseHoles)) {
    for (Value bit = 0; bit < 64 * interior.word_count; ++bit) consider(interior.origin + bit);
  } else {
    for (const Tie& tie : interior.ties) consider(tie.value);
    for (const Gap& gap : interior.gaps) consider(is_negated(x.var) ? gap.high : gap.low);
  }
  std::ranges::sort(ends);
  std::vector<std::array<Value, 2>> found;
  for (const Value end : ends) {
    if (found.empty() || end != found.back()[1])
      found.push_back({found.empty() ? min(x) : next_member(x, found.back()[1] + 1), end});
  }
  return found;
}

bool Store::is_true(const Atom& atom) const {
  const View x{atom.var};
  if (atom.relation == Relation::AtLeast) return min(x) >= atom.value;
  if (atom.relation == Relation::Differs) return !contains(x, atom.value);
  return is_fixed(x) && min(x) == atom.value;
}

const Store::Gap* Store::find_gap(Var var, Value value) const {
  const std::vector<Gap>& gaps = interiors_[index_of(var)].gaps;
  const auto gap = std::ranges::lower_bound(gaps, value, {}, &Gap::high);
  return gap != gaps.end() && gap->low <= value ? &*gap : nullptr;
}

// Walks the gaps and the ties side by side, upwards or, for a negation, downwards.
Value Store::skip_sparse_holes(Var var, Value value) const {
  const Interior& interior = interiors_[index_of(var)];
  const std::vector<Gap>& gaps = interior.gaps;
  const std::vector<Tie>& ties = interior.ties;
  const Value step = is_negated(var) ? -1 : 1;
  Value at = step * value;
  auto gap = std::ranges::lower_bound(gaps, at, {}, &Gap::high) - gaps.begin();
  auto tie = static_cast<ptrdiff_t>(first_tie_from(ties, at));
  if (step < 0) {
    gap = std::min(gap, std::ssize(gaps) - 1);
    tie = std::min(tie, std::ssize(ties) - 1);
  }
  const auto is_in = [](ptrdiff_t place, const auto& items) {
    return place >= 0 && place < std::ssize(items);
  };
  const auto is_passed = [&](Value end) { return step > 0 ? end < at : end > at; };
  for (;; at += step) {
    ++ticks;
    while (is_in(gap, gaps) && is_passed(step > 0 ? gaps[gap].high : gaps[gap].low)) gap += step;
    if (is_in(gap, gaps) && gaps[gap].low <= at && at <= gaps[gap].high) {
      at = step > 0 ? gaps[gap].high : gaps[gap].low;
      continue;
    }
    while (is_in(tie, ties) && is_passed(ties[tie].value)) tie += step;
    if (!is_in(tie, ties) || ties[tie].value != at || ties[tie].equal == kNone || !is_false(ties[tie].equal))
      return step * at;
  }
}

Value Store::skip_holes(Var var, Value value) const {
  if (!has(var, kDenseHoles)) return skip_sparse_holes(var, value);
  const Interior& interior = interiors_[index_of(var)];
  const Value position = (is_negated(var) ? -value : value) - interior.origin;
  Value index = position >> 6;
  if (is_negated(var)) {
    Word members = interior.bits[index] & bits_up_to(position);
    while (members == 0) members = interior.bits[--index];
    return -(interior.origin + index * 64 + 63 - std::countl_zero(members));
  }
  Word members = interior.bits[index] & bits_from(position);
  while (members == 0) members = interior.bits[++index];
  return interior.origin + index * 64 + std::countr_zero(members);
}

}  // namespace tauten

// The literals that stand for atoms on integers: making them, keeping them true, and recycling them.
#include "core/store.hpp"

namespace tauten {
namespace {

// Ties hold `x >= value` and `x = value`. Every other atom is the negation of one of those.
bool is_tie_form(const Atom& atom) { return atom.relation != Relation::Differs && !is_negated(atom.var); }

}  // namespace

size_t Store::first_tie_from(const std::vector<Tie>& ties, Value value) {
  if (ties.empty() || value <= ties.front().value) return 0;
  // Values are distinct, so this is as far in as it can be, and is exact when no value lacks a tie.
  const uint64_t distance = static_cast<uint64_t>(value) - static_cast<uint64_t>(ties.front().value);
  size_t count = std::min<uint64_t>(distance, ties.size());
  if (ties[count - 1].value < value) return count;
  size_t first = 0;
  while (count > 1) {
    const size_t half = count / 2;
    first += ties[first + half - 1].value < value ? half : 0;
    count -= half;
  }
  return first;
}

const Store::Tie* Store::find_tie(Var var, Value value) const {
  const std::vector<Tie>& ties = interiors_[index_of(var)].ties;
  const size_t position = first_tie_from(ties, value);
  return position < ties.size() && ties[position].value == value ? &ties[position] : nullptr;
}

bool Store::is_literal_hole(Var var, Value value) const {
  const Tie* tie = find_tie(var, value);
  return tie != nullptr && tie->equal != kNone && is_false(tie->equal);
}

void Store::settle_ties(Var var, Value before, int32_t event) {
  const std::vector<Tie>& ties = interiors_[index_of(var)].ties;
  const bool rising = !is_negated(var);
  const Value low = rising ? before : -lower_[var];
  const Value high = rising ? lower_[var] : -before;
  const Value survivor = rising ? high : low;
  for (const Tie& tie : std::span(ties).subspan(first_tie_from(ties, low))) {
    if (tie.value > high) break;
    if (tie.at_least != kNone && tie.value > low)
      mark_true(rising ? tie.at_least : flip(tie.at_least), event);
    if (tie.equal != kNone && tie.value != survivor && is_open(tie.equal)) mark_true(flip(tie.equal), event);
  }
}

Lit Store::find_literal(const Atom& atom) const {
  const View x{atom.var};
  if (atom.relation == Relation::AtLeast) {
    if (atom.value <= root_min(x)) return kTrue;
    if (atom.value > root_max(x)) return kFalse;
    if (is_boolean(atom.var)) return atom.var;
    const Tie* tie = find_tie(atom.var, is_negated(atom.var) ? 1 - atom.value : atom.value);
    return tie == nullptr || tie->at_least == kNone ? kNone : tie->at_least ^ (atom.var & 1);
  }
  const int sign = atom.relation == Relation::Differs ? 1 : 0;
  if (atom.value < root_min(x) || atom.value > root_max(x)) return kFalse ^ sign;
  if (is_boolean(atom.var)) return (atom.value == 1 ? atom.var : flip(atom.var)) ^ sign;
  const Tie* tie = find_tie(atom.var, atom.value);
  return tie == nullptr || tie->equal == kNone ? kNone : tie->equal ^ sign;
}

void Store::attach(Lit lit, const Atom& atom) {
  const Atom form = is_tie_form(atom) ? atom : negation(atom);
  std::vector<Tie>& ties = interiors_[index_of(atom.var)].ties;
  auto tie = ties.begin() + static_cast<ptrdiff_t>(first_tie_from(ties, form.value));
  if (tie == ties.end() || tie->value != form.value) tie = ties.insert(tie, {form.value});
  (form.relation == Relation::Equal ? tie->equal : tie->at_least) = is_tie_form(atom) ? lit : flip(lit);
  traits_[index_of(atom.var)] |= kHasTies;
  traits_[index_of(lit)] |= kTied;
  meanings_[lit] = atom;
  meanings_[flip(lit)] = negation(atom);
}

Lit Store::literal(const Atom& atom) {
  Lit lit = find_literal(atom);
  if (lit != kNone) return lit;
  const bool is_settled = is_true(atom) || is_true(negation(atom));
  const int sign = is_true(atom) ? 0 : 1;
  const int32_t event = is_settled ? cause(sign == 0 ? atom : negation(atom)) : kNone;
  if (is_settled && event == kNone && (learning_ || level_ == 0)) return kTrue ^ sign;
  if (recycled_.empty()) {
    lit = add_variable(0, 1);
  } else {
    lit = recycled_.back();
    recycled_.pop_back();
  }
  traits_[index_of(lit)] = kBoolean | kRecyclable;
  attach(lit, atom);
  if (is_settled) {
    // Without learning there are no events, so callers ask only for open atoms below the root.
    mark_true(lit ^ sign, event);
    literals_.pop_back();
    levels_[events_[event].level - 1].late_literals.push_back(lit ^ sign);
  }
  return lit;
}

Lit Store::pinned_literal(const Atom& atom) {
  const Lit lit = literal(atom);
  traits_[index_of(lit)] &= ~kRecyclable;
  return lit;
}

bool Store::tie(Lit lit, const Atom& atom) {
  if (is_tied(lit) || !is_open(lit) || find_literal(atom) != kNone) return false;
  if (is_true(atom) || is_true(negation(atom))) return false;
  attach(lit, atom);
  return true;
}

void Store::recycle_literals(const std::vector<uint8_t>& in_use) {
  const auto release = [&](Lit& lit) {
    if (lit == kNone || !has(lit, kRecyclable) || in_use[index_of(lit)] != 0 || !is_open(lit)) return;
    traits_[index_of(lit)] = kBoolean | kRecycled;
    recycled_.push_back(positive(lit));
    lit = kNone;
  };
  for (Var var = 0; var < 2 * variable_count(); var += 2) {
    if (!has(var, kHasTies) || keeps_literals(var)) continue;
    std::vector<Tie>& ties = interiors_[index_of(var)].ties;
    for (Tie& tie : ties) {
      release(tie.at_least);
      release(tie.equal);
    }
    std::erase_if(ties, [](const Tie& tie) { return tie.at_least == kNone && tie.equal == kNone; });
  }
}

}  // namespace tauten

// Questions about the past, which lazy explanations and conflict analysis ask.
#include "core/store.hpp"

namespace tauten {

Value Store::min_before(View x, int32_t event) const {
  if (is_boolean(x.var)) return min(x) - (latest_[x.var] >= event ? 1 : 0);
  Value bound = lower_[x.var];
  for (int32_t i = latest_[x.var]; i != kNone && bounds_[i].event >= event; i = bounds_[i].previous) {
    bound = bounds_[i].before;
  }
  return bound + x.offset;
}

int32_t Store::cause(const Atom& atom) const {
  const Var var = atom.var;
  if (atom.relation == Relation::AtLeast) {
    if (atom.value <= root_lower_[var]) return kNone;
    int32_t i = latest_[var];
    if (is_boolean(var)) return i;
    while (bounds_[i].before >= atom.value) i = bounds_[i].previous;
    return bounds_[i].event;
  }
  if (atom.value < root_min({var}) || atom.value > root_max({var})) return kNone;
  if (is_boolean(var)) return latest_[is_true(var) ? var : flip(var)];
  const Interior& interior = interiors_[index_of(var)];
  if (atom.relation == Relation::Equal) return interior.fix_event;
  if (has_holes(var) && is_hole(var, atom.value)) {
    if (!has(var, kDenseHoles) && find_gap(var, atom.value) != nullptr) return kNone;
    if (!has(var, kDenseHoles)) return cause(flip(find_tie(var, atom.value)->equal));
    return interior.hole_events ? interior.hole_events[atom.value - interior.origin] : kNone;
  }
  return cause(atom.value < lower_[var] ? at_least({var}, atom.value + 1) : at_most({var}, atom.value - 1));
}

void Store::explain_holes(Var var, Value low, Value high, Explanation& out) const {
  if (is_negated(var)) low = -std::exchange(high, -low);
  const Interior& interior = interiors_[index_of(var)];
  if (!has(var, kDenseHoles)) {
    for (const Tie& tie : std::span(interior.ties).subspan(first_tie_from(interior.ties, low))) {
      if (tie.value > high) break;
      if (tie.equal != kNone) out.add_true(flip(tie.equal));
    }
    return;
  }
  const Value first = low - interior.origin;
  const Value last = high - interior.origin;
  for (auto index = static_cast<int32_t>(first >> 6); index <= last >> 6; ++index) {
    Word holes = interior.bits[interior.word_count + index];
    if (index == first >> 6) holes &= bits_from(first);
    if (index == last >> 6) holes &= bits_up_to(last);
    for (const int32_t position : BitsOf(holes, index)) {
      out.add(differs({positive(var)}, interior.origin + position));
    }
  }
}

}  // namespace tauten

#include "core/trail.hpp"

#include "core/explanation.hpp"

namespace tauten {

template <class Test>
int32_t Trail::earliest_change(Var var, const Test& test) const {
  int32_t found = kNone;
  for (int32_t i = latest_[var]; i != kNone && test(bounds_[i]);) {
    found = i;
    const BoundChange& change = bounds_[i];
    i = change.depth > kShallow && test(bounds_[landmarks_[i]]) ? landmarks_[i] : change.previous;
  }
  return found;
}

Value Trail::min_before(View x, int32_t event) const {
  if (is_boolean(x.var)) return min(x) - (latest_[x.var] >= event ? 1 : 0);
  const int32_t since =
      earliest_change(x.var, [&](const BoundChange& change) { return change.event >= event; });
  return since == kNone ? min(x) : bounds_[since].before + x.offset;
}

int32_t Trail::cause(const Atom& atom) const {
  const Var var = atom.var;
  if (atom.relation == Relation::AtLeast) {
    if (atom.value <= root_lower_[var]) return kNone;
    if (is_boolean(var)) return latest_[var];
    const int32_t needless =
        earliest_change(var, [&](const BoundChange& change) { return change.before >= atom.value; });
    return bounds_[needless == kNone ? latest_[var] : bounds_[needless].previous].event;
  }
  if (atom.value < root_min({var}) || atom.value > root_max({var})) return kNone;
  if (is_boolean(var)) return latest_[is_true(var) ? var : flip(var)];
  if (atom.relation == Relation::Equal) return fix_events_[index_of(var)];
  if (has_holes(var) && is_hole(var, atom.value)) {
    if (!has(var, kDenseHoles) && find_gap(var, atom.value) != nullptr) return kNone;
    if (!has(var, kDenseHoles)) return cause(flip(find_channel(var, atom.value)->equal));
    const BitSet& bits = bits_of(var);
    return bits.hole_events != nullptr ? bits.hole_events[atom.value - bits.origin] : kNone;
  }
  return cause(atom.value < lower_[var] ? at_least({var}, atom.value + 1) : at_most({var}, atom.value - 1));
}

void Trail::explain_holes(Var var, Value low, Value high, Explanation& out) const {
  if (is_negated(var)) low = -std::exchange(high, -low);
  if (!has(var, kDenseHoles)) {
    for (const Channel& channel : channels_from(var, low)) {
      if (channel.value > high) break;
      if (channel.equal != kNone) out.add_true(flip(channel.equal));
    }
    return;
  }
  const BitSet& bits = bits_of(var);
  const Value first = low - bits.origin;
  const Value last = high - bits.origin;
  for (auto index = static_cast<int32_t>(first >> 6); index <= last >> 6; ++index) {
    Word holes = bits.words()[bits.word_count + index];
    if (index == first >> 6) holes &= bits_from(first);
    if (index == last >> 6) holes &= bits_up_to(last);
    for (const int32_t position : BitsOf(holes, index)) {
      out.add(differs({positive(var)}, bits.origin + position));
    }
  }
}

void Explanation::add_domain(Var var) {
  const View x{var};
  if (is_fixed(x)) {
    add_value(x);
    return;
  }
  add_bounds(x);
  if (!store_.has_holes(var)) return;
  std::vector<Atom> candidates;
  Explanation all(store_, event_, candidates);
  store_.explain_holes(var, min(x), max(x), all);
  for (const Atom& atom : candidates) {
    if (store_.is_true(atom) && store_.cause(atom) < event_) add(atom);
  }
}

void Explanation::add_decisions() {
  for (const Event& event : std::span(store_.events()).first(event_)) {
    if (event.reason.source == Reason::kDecision) add(event.atom);
  }
}

uint32_t Trail::stash(std::initializer_list<Value> values) {
  if (!explaining_) return 0;
  stash_.insert(stash_.end(), values);
  return static_cast<uint32_t>(stash_.size() - values.size());
}

}  // namespace tauten

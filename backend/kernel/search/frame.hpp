// A neighbourhood, imposed as one level that the search treats as its root: all its atoms are propagated at
// once, conflict analysis never looks into them, and what is learnt inside goes when the level does.
//
// Besides atoms it may hold tasks in an order, a partial order schedule (Godard, Laborie and Nuijten, 2005).
// One pass each way over the arcs propagates that.
#pragma once

#include <vector>

#include "core/explanation.hpp"
#include "core/space.hpp"

namespace tauten {

// before + duration <= after, all of them moderate.
struct Sequence {
  View before;
  View duration;
  View after;
};

struct Frame {
  std::vector<Atom> atoms;
  std::vector<Sequence> sequences;  // Those into a task come before those out of it.

  // For the audit.
  bool admits(const Audit::Lookup& value_of) const {
    const auto satisfies = [&](const Atom& atom) {
      const std::optional<Value> value = value_of({positive(atom.var)});
      return value && satisfied_by(atom, *value);
    };
    return std::ranges::all_of(atoms, satisfies) && std::ranges::all_of(sequences, [&](const Sequence& each) {
             return value_of(each.before).value_or(0) + value_of(each.duration).value_or(0) <=
                    value_of(each.after).value_or(0);
           });
  }
};

class FrameOrder final : public Propagator {
 public:
  explicit FrameOrder(std::vector<View> watched) : watched_(std::move(watched)) {}

  void subscribe(Space& space) override {
    for (const View view : watched_) space.watch_bounds(view, id());
  }
  // Until the search backtracks from this level.
  void hold(Space& space, std::span<const Sequence> sequences) {
    sequences_ = sequences.data();
    space.assign_cell(count_, std::ssize(sequences));
    space.agenda().wake(id());
  }

  bool propagate(Space& space) override {
    space.ticks += count_;
    for (Value i = 0; i < count_; ++i) {
      const auto& [before, duration, after] = sequences_[i];
      if (!space.set_min(after, space.min(before) + space.min(duration), because(2 * i))) return false;
    }
    for (Value i = count_; i-- > 0;) {
      const auto& [before, duration, after] = sequences_[i];
      if (!space.set_max(before, space.max(after) - space.min(duration), because(2 * i + 1))) return false;
    }
    return true;
  }

  void explain(uint32_t payload, const Atom& needed, Explanation& out) override {
    const auto& [before, duration, after] = sequences_[payload / 2];
    const auto [from, to] = payload % 2 == 0 ? std::pair{before, after} : std::pair{-after, -before};
    out.add_min(duration);
    out.add(at_least(from, needed.value + to.offset - out.min(duration)));
  }

 private:
  std::vector<View> watched_;
  const Sequence* sequences_ = nullptr;
  Value count_ = 0;
};

}  // namespace tauten

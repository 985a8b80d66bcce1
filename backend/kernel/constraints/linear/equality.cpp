#include "constraints/linear/equality.hpp"

namespace tauten {
namespace {

class Equality final : public Propagator {
 public:
  Equality(View x, View y, Lit if_equal, Lit if_different)
      : x_(x), y_(y), if_equal_(if_equal), if_different_(if_different) {}

  void subscribe(Space& space) override {
    space.watch_min({if_equal_}, id());
    space.watch_min({if_different_}, id());
    for (const View side : {x_, y_}) {
      if (space.is_false(if_equal_)) {
        space.watch_fix(side, id());
      } else {
        space.watch_domain(side, id());
      }
    }
  }

  bool propagate(Space& space) override {
    space.ticks += 2;
    if (are_apart(space, x_, y_)) {
      space.retire(id());
      return space.set_true(flip(if_equal_), because(kApart));
    }
    if (space.is_fixed(x_) && space.is_fixed(y_)) return space.set_true(flip(if_different_), because(kSame));
    if (space.is_true(if_different_)) {
      if (space.is_fixed(x_) && !space.remove(y_, space.min(x_), because(kXFixed))) return false;
      if (space.is_fixed(y_) && !space.remove(x_, space.min(y_), because(kYFixed))) return false;
    }
    return !space.is_true(if_equal_) ||
           (note_copies(space, x_, y_, this) &&
            make_equal(space, x_, y_, [&](Explanation& out) { out.add_true(if_equal_); }));
  }

  std::optional<Push> push_behind(uint32_t payload, const Space& space,
                                  std::vector<Atom>& premises) const override {
    if (!space.is_true(if_equal_)) return std::nullopt;
    premises.push_back(holds(if_equal_));
    return copy_behind(x_, y_, payload);
  }

  void explain(uint32_t payload, const Atom& /*needed*/, Explanation& out) override {
    if (payload == kApart) {
      explain_apart(x_, y_, out);
      return;
    }
    if (payload != kSame) out.add_true(if_different_);
    if (payload != kYFixed) out.add_value(x_);
    if (payload != kXFixed) out.add_value(y_);
  }

 private:
  enum Inference : uint8_t { kApart, kSame, kXFixed, kYFixed };

  View x_;
  View y_;
  Lit if_equal_;
  Lit if_different_;
};

// The target and the source.
std::pair<View, View> copy_of(View x, View y, uint32_t payload) {
  if (payload % 2 == 1) std::swap(x, y);
  return payload < 2 ? std::pair{x, y} : std::pair{-x, -y};
}

}  // namespace

bool note_copies(Space& space, View x, View y, const Propagator* by) {
  if (Wide{space.max(x)} - space.min(x) <= Creep::kNarrow) return true;
  for (uint32_t payload = 0; payload < 4; ++payload) {
    const auto [target, source] = copy_of(x, y, payload);
    if (space.min(source) > space.min(target) && !space.creep().note(space, target.var, by, payload))
      return false;
  }
  return true;
}

Push copy_behind(View x, View y, uint32_t payload) {
  const auto [target, source] = copy_of(x, y, payload);
  return push_of(target, source);
}

void explain_apart(View x, View y, Explanation& out) {
  const bool x_fixed = out.is_fixed(x);
  const bool y_fixed = out.is_fixed(y);
  if (x_fixed || y_fixed) {
    // With both fixed, the one fixed first leaves the weaker fact to the other.
    const auto fixed_at = [&](View side) { return out.store().cause(equal(side, out.min(side))); };
    if (!x_fixed || (y_fixed && fixed_at(y) < fixed_at(x))) std::swap(x, y);
    out.add_value(x);
    out.add(differs(y, out.min(x)));
    return;
  }
  if (out.max(y) < out.min(x)) std::swap(x, y);
  out.add_max(x);
  out.add(at_least(y, out.max(x) + 1));
}

void add_equality(Space& space, View x, View y, Lit if_equal, Lit if_different) {
  space.add<Equality>(Cost::Binary, x, y, if_equal, if_different);
}

}  // namespace tauten

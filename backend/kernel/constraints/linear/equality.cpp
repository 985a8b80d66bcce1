#include "constraints/linear/equality.hpp"

namespace tauten {
namespace {

class Equality final : public Propagator {
 public:
  Equality(View x, View y, Lit if_equal, Lit if_different)
      : x_(x), y_(y), if_equal_(if_equal), if_different_(if_different) {}

  void subscribe(Engine& engine) override {
    engine.watch_min({if_equal_}, id());
    engine.watch_min({if_different_}, id());
    for (const View side : {x_, y_}) {
      if (engine.is_false(if_equal_)) {
        engine.watch_fix(side, id());
      } else {
        engine.watch_domain(side, id());
      }
    }
  }

  bool propagate(Engine& engine) override {
    engine.ticks += 2;
    if (are_apart(engine, x_, y_)) {
      engine.retire(id());
      return engine.set_true(flip(if_equal_), because(kApart));
    }
    if (engine.is_fixed(x_) && engine.is_fixed(y_))
      return engine.set_true(flip(if_different_), because(kSame));
    if (engine.is_true(if_different_)) {
      if (engine.is_fixed(x_) && !engine.remove(y_, engine.min(x_), because(kXFixed))) return false;
      if (engine.is_fixed(y_) && !engine.remove(x_, engine.min(y_), because(kYFixed))) return false;
    }
    return !engine.is_true(if_equal_) ||
           (note_copies(engine, x_, y_, this) &&
            make_equal(engine, x_, y_, [&](Explanation& out) { out.add_true(if_equal_); }));
  }

  std::optional<Push> push_behind(uint32_t payload, const Engine& engine,
                                  std::vector<Atom>& premises) const override {
    if (!engine.is_true(if_equal_)) return std::nullopt;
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

bool note_copies(Engine& engine, View x, View y, const Propagator* by) {
  if (Wide{engine.max(x)} - engine.min(x) <= Creep::kNarrow) return true;
  for (uint32_t payload = 0; payload < 4; ++payload) {
    const auto [target, source] = copy_of(x, y, payload);
    if (engine.min(source) > engine.min(target) && !engine.creep().note(engine, target.var, by, payload))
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

void add_equality(Engine& engine, View x, View y, Lit if_equal, Lit if_different) {
  engine.add<Equality>(Cost::Binary, x, y, if_equal, if_different);
}

}  // namespace tauten

// Value precedence (Law and Lee, 2004): one value may appear in a sequence only after another has. It works
// on the literals that say where each appears, and keeps the first two places open to the earlier value.
// Domain consistent for one pair of values; linear in the distance between those places.
#include "constraints/posters.hpp"

namespace tauten {
namespace {

// Each of the later value's literals implies one of the earlier value's, at a lower place.
class Precedence final : public Propagator {
 public:
  Precedence(std::vector<Lit> earlier, std::vector<Lit> later)
      : earlier_(std::move(earlier)), later_(std::move(later)) {}

  void subscribe(Engine& engine) override {
    for (const Lit lit : earlier_) engine.watch_min({flip(lit)}, id());
    for (const Lit lit : later_) engine.watch_min({lit}, id());
  }

  bool propagate(Engine& engine) override {
    const Value count = std::ssize(earlier_);
    Value first = first_open_;
    for (; first < count; ++first) {
      if (!engine.set_true(flip(later_[first]), because(engine.stash({first, kNone})))) return false;
      if (!engine.is_false(earlier_[first])) break;
    }
    if (first != first_open_) engine.assign_cell(first_open_, first);
    if (first == count || engine.is_true(earlier_[first])) {
      engine.retire(id());
      return true;
    }
    for (Value place = first + 1; place < count; ++place) {
      ++engine.ticks;
      if (engine.is_true(later_[place]))
        return engine.set_true(earlier_[first], because(engine.stash({place, first})));
      if (!engine.is_false(earlier_[place])) break;
    }
    return true;
  }

  // The stash holds a place of the later value, and the one place before it that was open, if any.
  void explain(uint32_t payload, const Atom& /*needed*/, Explanation& out) override {
    const Value* stashed = out.store().stashed(payload);
    if (stashed[1] != kNone) out.add_true(later_[stashed[0]]);
    for (Value place = 0; place < stashed[0]; ++place) {
      if (place != stashed[1]) out.add_true(flip(earlier_[place]));
    }
  }

 private:
  std::vector<Lit> earlier_;
  std::vector<Lit> later_;
  Value first_open_ = 0;
};

}  // namespace

void post_precedence(Builder& builder, const Row& row) {
  Engine& engine = builder.engine;
  const std::vector<View> views = row.views(1);
  std::optional<std::vector<Lit>> earlier;
  for (const Value value : row.integers(0)) {
    std::vector<Lit> takers;
    takers.reserve(views.size());
    for (const View x : views)
      takers.push_back(engine.contains(x, value) ? engine.pinned_literal(equal(x, value)) : kFalse);
    if (earlier) engine.add<Precedence>(Cost::Linear, std::move(*earlier), takers);
    earlier = std::move(takers);
  }
}

}  // namespace tauten

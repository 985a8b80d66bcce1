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

  void subscribe(Space& space) override {
    for (const Lit lit : earlier_) space.watch_min({flip(lit)}, id());
    for (const Lit lit : later_) space.watch_min({lit}, id());
  }

  bool propagate(Space& space) override {
    const Value count = std::ssize(earlier_);
    Value first = first_open_;
    for (; first < count; ++first) {
      if (!space.set_true(flip(later_[first]), because(space.stash({first, kNone})))) return false;
      if (!space.is_false(earlier_[first])) break;
    }
    if (first != first_open_) space.assign_cell(first_open_, first);
    if (first == count || space.is_true(earlier_[first])) {
      space.retire(id());
      return true;
    }
    for (Value place = first + 1; place < count; ++place) {
      ++space.ticks;
      if (space.is_true(later_[place]))
        return space.set_true(earlier_[first], because(space.stash({place, first})));
      if (!space.is_false(earlier_[place])) break;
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
  Space& space = builder.space;
  const std::vector<View> views = row.views(1);
  std::optional<std::vector<Lit>> earlier;
  for (const Value value : row.integers(0)) {
    std::vector<Lit> takers;
    takers.reserve(views.size());
    for (const View x : views)
      takers.push_back(space.contains(x, value) ? space.pinned_literal(equal(x, value)) : kFalse);
    if (earlier) space.add<Precedence>(Cost::Linear, std::move(*earlier), takers);
    earlier = std::move(takers);
  }
}

}  // namespace tauten

// The first place of the greatest of some variables (Gange and Stuckey, 2020). A place goes once another
// surely beats it, and no variable may beat what the open places can reach. Linear in the variables.
#include "constraints/posters.hpp"

namespace tauten {
namespace {

// How much the variable at `winner` must exceed the one at `loser`.
Value margin(Value winner, Value loser) { return loser < winner ? 1 : 0; }

// The place counts from zero, and lies within the array.
class ArgMax final : public Propagator {
 public:
  ArgMax(std::vector<View> views, View place) : views_(std::move(views)), place_(place) {}

  void subscribe(Space& space) override {
    space.watch_domain(place_, id());
    for (const View view : views_) space.watch_bounds(view, id());
  }

  bool propagate(Space& space) override {
    space.ticks += 4 * std::ssize(views_);
    const Value leader =
        std::ranges::max_element(views_, {}, [&](View x) { return space.min(x); }) - views_.begin();
    Value highest = -kLargest;
    Value highest_at = 0;
    const bool consistent = space.all_members(place_, [&](Value i) {
      const Value most = space.max(views_[i]);
      if (most < space.min(views_[leader]) + margin(i, leader)) {
        return space.remove(place_, i, [&](Explanation& out) {
          out.add_max(views_[i]);
          out.add(at_least(views_[leader], most + 1 - margin(i, leader)));
        });
      }
      if (most > highest) std::tie(highest, highest_at) = std::pair{most, i};
      return true;
    });
    if (!consistent) return false;
    for (Value i = 0; i < std::ssize(views_); ++i) {
      const Value most = highest - margin(highest_at, i);
      if (most >= space.max(views_[i])) continue;
      if (!space.set_max(views_[i], most, because(i)) ||
          !space.creep().note(space, flip(views_[i].var), this, 2 * i))
        return false;
    }
    if (!space.is_fixed(place_)) return true;
    const View winner = views_[space.min(place_)];
    const Value least = space.min(views_[leader]) + margin(space.min(place_), leader);
    const auto why = [&](Explanation& out) {
      out.add_value(place_);
      out.add_min(views_[leader]);
    };
    return least <= space.min(winner) ||
           (space.set_min(winner, least, why) && space.creep().note(space, winner.var, this, 2 * leader + 1));
  }

  std::optional<Push> push_behind(uint32_t payload, const Space& space,
                                  std::vector<Atom>& premises) const override {
    if (!space.is_fixed(place_)) return std::nullopt;
    const Value winner = space.min(place_);
    const Value loser = payload / 2;
    premises.push_back(equal(place_, winner));
    if (payload % 2 == 1) return push_of(views_[winner], views_[loser], margin(winner, loser));
    return push_of(-views_[loser], -views_[winner], margin(winner, loser));
  }

  void explain(uint32_t loser, const Atom& needed, Explanation& out) override {
    const Value most = views_[loser].offset - needed.value;
    const Store& store = out.store();
    for (Value i = store.root_min(place_); i <= store.root_max(place_); ++i) {
      const Value reach = most + margin(i, loser);
      if (store.root_max(views_[i]) > reach)
        out.add(out.lacks(place_, i) ? differs(place_, i) : at_most(views_[i], reach));
    }
  }

 private:
  std::vector<View> views_;
  View place_;
};

}  // namespace

void post_arg_extreme(Builder& builder, const Row& row) {
  std::vector<View> views = row.views(0);
  for (View& view : views) {
    builder.require_moderate(view, "a variable");
    if (row.integer(3) == 0) view = -view;
  }
  const View place = builder.as_positions({row.view(2)}, row.integer(1), views.size())[0];
  if (!builder.space.refuted()) builder.space.add<ArgMax>(Cost::Linear, std::move(views), place);
}

}  // namespace tauten

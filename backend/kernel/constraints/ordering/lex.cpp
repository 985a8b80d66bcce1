// One sequence is lexicographically at most, or less than, another (Frisch, Hnich, Kiziltan, Miguel and
// Walsh, 2002). At the first place that may differ, x <= y, and x < y if the rest would decide the wrong way.
// Domain consistent if no variable is repeated; linear in the length.
#include "constraints/posters.hpp"

namespace tauten {
namespace {

struct Place {
  View x;
  View y;
};

class Lex final : public Propagator {
 public:
  Lex(std::vector<Place> places, bool is_strict) : places_(std::move(places)), is_strict_(is_strict) {}

  void subscribe(Space& space) override {
    for (const auto& [x, y] : places_) {
      space.watch_min(x, id());
      space.watch_min(-y, id());
    }
  }

  bool propagate(Space& space) override {
    Value first = first_open_;
    for (Value last = first; first < std::ssize(places_); ++first) {
      const Value from = std::max(last, first + 1);
      last = end_of_ties(space, from);
      space.ticks += 2 + last - from;
      const Value gap = gap_for(space, last);
      const auto push = [&](View source, View target, uint32_t side) {
        const Wide least = Wide{space.min(source)} + gap;
        return least <= space.min(target) || (space.set_wide_min(target, least, [&](Explanation& out) {
                 out.add_min(source);
                 list_premises(space, first, last, gap, [&](const Atom& atom) { out.add(atom); });
               }) && space.creep().note(space, target.var, this, side));
      };
      const auto [x, y] = places_[first];
      if (!push(x, y, 0) || !push(-y, -x, 1)) return false;
      if (space.max(x) < space.min(y)) space.retire(id());
      // With a gap, they can be equal only through a repeated variable, and the next run fails.
      if (space.min(x) < space.max(y) || gap > 0) break;
    }
    if (first != first_open_) space.assign_cell(first_open_, first);
    return true;
  }

  std::optional<Push> push_behind(uint32_t side, const Space& space,
                                  std::vector<Atom>& premises) const override {
    if (first_open_ == std::ssize(places_)) return std::nullopt;
    const Value last = end_of_ties(space, first_open_ + 1);
    const Value gap = gap_for(space, last);
    list_premises(space, first_open_, last, gap, [&](const Atom& atom) { premises.push_back(atom); });
    const auto [x, y] = places_[first_open_];
    return side == 0 ? push_of(y, x, gap) : push_of(-x, -y, gap);
  }

 private:
  Value end_of_ties(const Store& store, Value place) const {
    while (place < std::ssize(places_) && store.min(places_[place].x) == store.max(places_[place].y)) ++place;
    return place;
  }

  // One if the places after the first open one, tied up to `last`, would decide the wrong way.
  Value gap_for(const Store& store, Value last) const {
    const bool is_lost =
        last == std::ssize(places_) ? is_strict_ : store.min(places_[last].x) > store.max(places_[last].y);
    return is_lost ? 1 : 0;
  }

  template <class Add>
  void list_premises(const Store& store, Value first, Value last, Value gap, const Add& add) const {
    for (Value i = 0; i < (gap > 0 ? std::min<Value>(last + 1, std::ssize(places_)) : first); ++i) {
      if (i == first) continue;
      const auto [x, y] = places_[i];
      add(at_most(y, store.max(y)));
      add(at_least(x, store.max(y) + (i == last ? 1 : 0)));
    }
  }

  std::vector<Place> places_;
  bool is_strict_;
  Value first_open_ = 0;
};

}  // namespace

void post_lex(Builder& builder, const Row& row) {
  Space& space = builder.space;
  const std::vector<View> lesser = row.views(0);
  const std::vector<View> greater = row.views(1);
  bool is_strict = row.integer(2) != 0;
  std::vector<Place> places;
  for (size_t i = 0; i < lesser.size(); ++i) {
    if (lesser[i] == greater[i]) continue;
    if (lesser[i].var == greater[i].var) {
      is_strict = lesser[i].offset > greater[i].offset;
      break;
    }
    places.push_back({lesser[i], greater[i]});
  }
  space.require(!places.empty() || !is_strict);
  if (!places.empty()) space.add<Lex>(Cost::Linear, std::move(places), is_strict);
}

}  // namespace tauten

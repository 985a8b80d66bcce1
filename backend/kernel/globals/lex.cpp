#include "globals/lex.hpp"

namespace tauten {
namespace {

struct Place {
  View x;
  View y;
};

class Lex final : public Propagator {
 public:
  Lex(std::vector<Place> places, bool is_strict) : places_(std::move(places)), is_strict_(is_strict) {}

  void subscribe(Engine& engine) override {
    for (const auto& [x, y] : places_) {
      engine.watch_min(x, id());
      engine.watch_min(-y, id());
    }
  }

  bool propagate(Engine& engine) override {
    const Value count = std::ssize(places_);
    Value first = first_open_;
    for (Value last = first; first < count; ++first) {
      last = std::max(last, first + 1);
      while (last < count && engine.min(places_[last].x) == engine.max(places_[last].y)) ++last;
      engine.ticks += 2 + last - first;
      const bool must_differ = last == count ? is_strict_ : engine.min(places_[last].x) > engine.max(places_[last].y);
      const auto [x, y] = places_[first];
      const auto push = [&](View source, View target) {
        return engine.set_wide_min(target, Wide{engine.min(source)} + (must_differ ? 1 : 0), [&](Explanation& out) {
          out.add_min(source);
          for (Value i = 0; i < (must_differ ? std::min(last + 1, count) : first); ++i) {
            if (i != first) explain_not_less(places_[i], i == last, out);
          }
        });
      };
      if (!push(x, y) || !push(-y, -x)) return false;
      if (engine.max(x) < engine.min(y)) engine.retire(id());
      // Equal only by the pushes themselves, where a variable is repeated: the next run looks again.
      if (engine.min(x) < engine.max(y) || must_differ) break;
    }
    if (first != first_open_) engine.assign_cell(first_open_, first);
    return true;
  }

 private:
  static void explain_not_less(const Place& place, bool is_greater, Explanation& out) {
    out.add_max(place.y);
    out.add(at_least(place.x, out.max(place.y) + (is_greater ? 1 : 0)));
  }

  std::vector<Place> places_;
  bool is_strict_;
  Value first_open_ = 0;
};

}  // namespace

void add_lex(Engine& engine, const std::vector<View>& lesser, const std::vector<View>& greater, bool is_strict) {
  std::vector<Place> places;
  for (size_t i = 0; i < lesser.size(); ++i) {
    if (lesser[i] == greater[i]) continue;
    if (lesser[i].var == greater[i].var) {
      is_strict = lesser[i].offset > greater[i].offset;
      break;
    }
    places.push_back({lesser[i], greater[i]});
  }
  engine.require(!places.empty() || !is_strict);
  if (!places.empty()) engine.add<Lex>(Cost::Linear, std::move(places), is_strict);
}

}  // namespace tauten

#include "globals/matching.hpp"

namespace tauten {
namespace {

constexpr size_t kMostVariables = 2000;  // The searches recurse this deep.

class Matching final : public Propagator {
 public:
  Matching(const std::vector<View>& views, Value least, Value width, Family family)
      : count_(static_cast<int32_t>(views.size())), value_of_(count_, kNone), owner_(width, kNone) {
    family_ = family;
    for (const View view : views) views_.push_back(view + -least);
  }

  void subscribe(Engine& engine) override {
    for (const View view : views_) engine.watch_domain(view, id());
  }

  bool propagate(Engine& engine) override {
    if (!repair(engine)) return false;
    order_.assign(count_, kNone);
    low_.assign(count_, 0);
    escapes_.assign(count_, 0);
    visits_ = 0;
    for (int32_t i = 0; i < count_; ++i) {
      if (order_[i] == kNone) connect(engine, i);
    }
    for (int32_t i = 0; i < count_; ++i) {
      const bool consistent = engine.is_fixed(views_[i]) || engine.all_members(views_[i], [&](Value value) {
        const int32_t owner = owner_[value];
        return owner == kNone || escapes_[owner] != 0 || low_[owner] == low_[i] ||
               engine.remove(views_[i], value, because(value));
      });
      if (!consistent) return false;
    }
    return true;
  }

  // Any later matching also fits the earlier domains, and leads to the same Hall set.
  void explain(uint32_t value, const Atom& /*needed*/, Explanation& out) override {
    std::vector<uint8_t> is_taken(owner_.size());
    std::vector<int32_t> hall_set{owner_[value]};
    is_taken[value] = 1;
    for (size_t k = 0; k < hall_set.size(); ++k) {
      const View x = views_[hall_set[k]];
      for (Value member = out.min(x), last = out.max(x); member <= last; ++member) {
        if (is_taken[member] != 0 || out.lacks(x, member)) continue;
        is_taken[member] = 1;
        hall_set.push_back(owner_[member]);
      }
    }
    explain_confined(hall_set, is_taken, out);
  }

 private:
  void explain_confined(const std::vector<int32_t>& variables, const std::vector<uint8_t>& is_taken,
                        Explanation& out) const {
    const Value first = std::ranges::find(is_taken, 1) - is_taken.begin();
    const Value last = is_taken.rend() - std::find(is_taken.rbegin(), is_taken.rend(), 1) - 1;
    for (const int32_t i : variables) {
      out.add(at_least(views_[i], first));
      out.add(at_most(views_[i], last));
      for (Value value = first; value <= last; ++value) {
        if (is_taken[value] == 0) out.add(differs(views_[i], value));
      }
    }
  }

  // On failure the last complete matching is put back, since explanations rely on it.
  bool repair(Engine& engine) {
    const std::vector<int32_t> before = value_of_;
    for (int32_t i = 0; i < count_; ++i) {
      if (value_of_[i] != kNone && !engine.contains(views_[i], value_of_[i]))
        owner_[std::exchange(value_of_[i], kNone)] = kNone;
    }
    for (int32_t i = 0; i < count_; ++i) {
      if (value_of_[i] != kNone) continue;
      is_tried_.assign(owner_.size(), 0);
      stack_.clear();
      if (augment(engine, i)) continue;
      std::ranges::fill(owner_, kNone);
      value_of_ = before;
      for (int32_t k = 0; k < count_; ++k) {
        if (before[k] != kNone) owner_[before[k]] = k;
      }
      return engine.fail([&](Explanation& out) { explain_confined(stack_, is_tried_, out); });
    }
    stack_.clear();
    return true;
  }

  bool augment(Engine& engine, int32_t i) {
    stack_.push_back(i);
    const auto take = [&](Value value) {
      value_of_[i] = static_cast<int32_t>(value);
      owner_[value] = i;
      return false;
    };
    engine.ticks += 4 * static_cast<int64_t>(engine.size(views_[i]));
    return !engine.all_members(views_[i], [&](Value value) {
      return owner_[value] != kNone || take(value);
    }) || !engine.all_members(views_[i], [&](Value value) {
      return std::exchange(is_tried_[value], 1) != 0 || !augment(engine, owner_[value]) || take(value);
    });
  }

  // Tarjan's algorithm, where a variable points to the owners of its values. Afterwards `low_` names each
  // component, and `escapes_` tells whether it can reach a free value.
  void connect(Engine& engine, int32_t i) {
    order_[i] = low_[i] = visits_++;
    stack_.push_back(i);
    engine.all_members(views_[i], [&](Value value) {
      engine.ticks += 4;
      const int32_t owner = owner_[value];
      if (owner != kNone && order_[owner] == kNone) connect(engine, owner);
      escapes_[i] |= owner == kNone ? 1 : escapes_[owner];
      if (owner != kNone) low_[i] = std::min(low_[i], low_[owner]);
      return true;
    });
    if (low_[i] != order_[i]) return;
    for (int32_t member = kNone; member != i; stack_.pop_back()) {
      member = stack_.back();
      low_[member] = count_ + i;
      escapes_[member] = escapes_[i];
    }
  }

  std::vector<View> views_;  // Shifted so that values count from zero.
  int32_t count_;
  std::vector<int32_t> value_of_;
  std::vector<int32_t> owner_;

  std::vector<uint8_t> is_tried_;
  std::vector<int32_t> stack_;
  std::vector<int32_t> order_;
  std::vector<int32_t> low_;
  std::vector<uint8_t> escapes_;
  int32_t visits_ = 0;
};

}  // namespace

void add_matching(Engine& engine, const std::vector<View>& views, Family family) {
  Value least = kLargest;
  Value most = -kLargest;
  for (const View view : views) {
    least = std::min(least, engine.min(view));
    most = std::max(most, engine.max(view));
  }
  if (most - least >= Store::kWidestDense || views.size() > kMostVariables) return;
  engine.add<Matching>(family == Family::Essential ? Cost::Costly : Cost::Strong, views, least,
                       most - least + 1, family);
}

}  // namespace tauten

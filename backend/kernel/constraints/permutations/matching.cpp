#include "constraints/permutations/matching.hpp"

namespace tauten {
namespace {

constexpr size_t kMostVariables = 2000;  // The searches recurse this deep.

class Matching final : public Propagator {
 public:
  Matching(const std::vector<View>& views, Value least, std::vector<View> capacities, Family family)
      : capacities_(std::move(capacities)),
        count_(static_cast<int32_t>(views.size())),
        value_of_(count_, kNone),
        next_owner_(count_, kNone),
        owner_(capacities_.size(), kNone),
        load_(capacities_.size()) {
    family_ = family;
    for (const View view : views) views_.push_back(view + -least);
  }

  void subscribe(Space& space) override {
    for (const View view : views_) space.watch_domain(view, id());
    for (const View capacity : capacities_) space.watch_min(-capacity, id());
  }

  bool propagate(Space& space) override {
    if (!repair(space)) return false;
    // A capacity may be one of the variables, and fall with the removals below.
    is_full_.resize(owner_.size());
    for (Value value = 0; value < std::ssize(owner_); ++value)
      is_full_[value] = has_room(space, value) ? 0 : 1;
    space.ticks += std::ssize(owner_) / 2;
    order_.assign(count_, kNone);
    low_.assign(count_, 0);
    escapes_.assign(count_, 0);
    visits_ = 0;
    for (int32_t i = 0; i < count_; ++i) {
      if (order_[i] == kNone) connect(space, i);
    }
    for (int32_t i = 0; i < count_; ++i) {
      const bool consistent = space.is_fixed(views_[i]) || space.all_members(views_[i], [&](Value value) {
        const int32_t owner = owner_[value];
        return is_full_[value] == 0 || (owner != kNone && (escapes_[owner] != 0 || low_[owner] == low_[i])) ||
               space.remove(views_[i], value, because(value));
      });
      if (!consistent) return false;
    }
    return true;
  }

  // Any later matching also fits the earlier domains, and leads to the same Hall set.
  void explain(uint32_t value, const Atom& /*needed*/, Explanation& out) override {
    std::vector<uint8_t> is_taken(owner_.size());
    std::vector<int32_t> hall_set;
    const auto take = [&](Value member) {
      is_taken[member] = 1;
      for (int32_t owner = owner_[member]; owner != kNone; owner = next_owner_[owner])
        hall_set.push_back(owner);
    };
    take(value);
    for (size_t k = 0; k < hall_set.size(); ++k) {
      const View x = views_[hall_set[k]];
      for (Value member = out.min(x), last = out.max(x); member <= last; ++member) {
        if (is_taken[member] == 0 && !out.lacks(x, member)) take(member);
      }
    }
    explain_confined(hall_set, is_taken, out);
  }

 private:
  void explain_confined(const std::vector<int32_t>& variables, const std::vector<uint8_t>& is_taken,
                        Explanation& out) const {
    const Value first = std::ranges::find(is_taken, 1) - is_taken.begin();
    const Value last = is_taken.rend() - std::find(is_taken.rbegin(), is_taken.rend(), 1) - 1;
    for (Value value = first; value <= last; ++value) {
      if (is_taken[value] != 0 && capacities_[value].var != kZero) out.add_max(capacities_[value]);
    }
    for (const int32_t i : variables) {
      out.add(at_least(views_[i], first));
      out.add(at_most(views_[i], last));
      for (Value value = first; value <= last; ++value) {
        if (is_taken[value] == 0) out.add(differs(views_[i], value));
      }
    }
  }

  bool has_room(const Space& space, Value value) const {
    return load_[value] < space.max(capacities_[value]);
  }

  void match(int32_t i, int32_t value) {
    if (value_of_[i] != kNone) {
      int32_t* link = &owner_[value_of_[i]];
      while (*link != i) link = &next_owner_[*link];
      *link = next_owner_[i];
      --load_[value_of_[i]];
    }
    value_of_[i] = value;
    if (value == kNone) return;
    next_owner_[i] = std::exchange(owner_[value], i);
    ++load_[value];
  }

  // On failure the last complete matching is put back, since explanations rely on it.
  bool repair(Space& space) {
    before_ = value_of_;
    for (int32_t i = 0; i < count_; ++i) {
      const int32_t value = value_of_[i];
      if (value != kNone &&
          (!space.contains(views_[i], value) || load_[value] > space.max(capacities_[value])))
        match(i, kNone);
    }
    for (int32_t i = 0; i < count_; ++i) {
      if (value_of_[i] != kNone) continue;
      is_tried_.assign(owner_.size(), 0);
      stack_.clear();
      if (augment(space, i)) continue;
      for (int32_t k = 0; k < count_; ++k) match(k, before_[k]);
      return space.fail([&](Explanation& out) { explain_confined(stack_, is_tried_, out); });
    }
    stack_.clear();
    return true;
  }

  bool augment(Space& space, int32_t i) {
    stack_.push_back(i);
    const auto take = [&](Value value) {
      match(i, static_cast<int32_t>(value));
      return false;
    };
    space.ticks += 4 * static_cast<int64_t>(space.size(views_[i]));
    return !space.all_members(views_[i], [&](Value value) {
      return !has_room(space, value) || take(value);
    }) || !space.all_members(views_[i], [&](Value value) {
      if (std::exchange(is_tried_[value], 1) != 0) return true;
      for (int32_t owner = owner_[value]; owner != kNone; owner = next_owner_[owner]) {
        if (augment(space, owner)) return take(value);
      }
      return true;
    });
  }

  // Tarjan's algorithm, where a variable points to the owners of its values. Afterwards `low_` names each
  // component, and `escapes_` tells whether it can reach a value with room.
  void connect(Space& space, int32_t i) {
    order_[i] = low_[i] = visits_++;
    stack_.push_back(i);
    const auto visit = [&](int32_t owner) {
      if (owner == kNone) return;
      if (order_[owner] == kNone) connect(space, owner);
      escapes_[i] |= escapes_[owner];
      low_[i] = std::min(low_[i], low_[owner]);
    };
    visit(next_owner_[i]);
    space.all_members(views_[i], [&](Value value) {
      space.ticks += 4;
      escapes_[i] |= is_full_[value] ^ 1;
      visit(owner_[value]);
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
  std::vector<View> capacities_;
  int32_t count_;
  std::vector<int32_t> value_of_;
  std::vector<int32_t> next_owner_;  // Of the same value.
  std::vector<int32_t> owner_;       // The first of each value.
  std::vector<int32_t> load_;

  std::vector<int32_t> before_;
  std::vector<uint8_t> is_full_;
  std::vector<uint8_t> is_tried_;
  std::vector<int32_t> stack_;
  std::vector<int32_t> order_;
  std::vector<int32_t> low_;
  std::vector<uint8_t> escapes_;
  int32_t visits_ = 0;
};

}  // namespace

void add_matching(Space& space, const std::vector<View>& views, Family family,
                  const std::function<View(Value)>& capacity) {
  Value least = kLargest;
  Value most = -kLargest;
  for (const View view : views) {
    least = std::min(least, space.min(view));
    most = std::max(most, space.max(view));
  }
  if (most - least >= Store::kWidestDense || views.size() > kMostVariables) return;
  std::vector<View> capacities;
  for (Value value = least; value <= most; ++value) {
    capacities.push_back(capacity ? capacity(value) : constant(1));
    space.require(space.set_min(capacities.back(), 0, kByModel));
  }
  space.add<Matching>(family == Family::Essential ? Cost::Costly : Cost::Strong, views, least,
                      std::move(capacities), family);
}

}  // namespace tauten

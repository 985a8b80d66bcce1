#include "constraints/logic/membership.hpp"

#include <functional>

#include "constraints/posters.hpp"

namespace tauten {
namespace {

// Up to this many values, a set is stated value by value, which keeps the domain consistent with it.
constexpr uint64_t kMostForValueLiterals = 64;

// condition -> x is not in low..high
void exclude_range(Space& space, View x, Wide wide_low, Wide wide_high, Lit condition) {
  if (space.refuted() || wide_low > space.max(x) || wide_high < space.min(x) || wide_low > wide_high) return;
  const auto low = static_cast<Value>(std::max<Wide>(wide_low, space.min(x)));
  const auto high = static_cast<Value>(std::min<Wide>(wide_high, space.max(x)));
  const bool is_inner = low > space.min(x) && high < space.max(x);
  if (is_inner && space.is_true(condition)) {
    space.remove_inner_range(x, low, high);
  } else if (is_inner && (low == high || space.size(x) <= kMostForValueLiterals)) {
    for (Value value = space.next_member(x, low); value <= high; value = space.next_member(x, value + 1)) {
      space.add_clause({flip(condition), space.literal(differs(x, value))});
    }
  } else {
    space.add_clause(
        {flip(condition), flip(space.literal(at_least(x, low))), flip(space.literal(at_most(x, high)))});
  }
}

// Some value that passes the test is taken, or the literal is true.
template <class Test>
void add_value_clause(Space& space, View x, Lit otherwise, const Test& test) {
  std::vector<Lit> clause{otherwise};
  space.all_members(x, [&](Value value) {
    if (test(value)) clause.push_back(space.literal(equal(x, value)));
    return true;
  });
  space.add_clause(clause);
}

}  // namespace

void add_membership(Space& space, View x, std::span<const Value> ends, Lit if_inside, Lit if_outside) {
  if (!space.is_false(if_inside)) {
    Wide gap_start = -kLargest;
    if (!ends.empty()) {
      // The bounds go first: they may make the domain small enough for a bit set.
      exclude_range(space, x, Wide{ends.back()} + 1, kLargest, if_inside);
    }
    for (size_t i = 0; i < ends.size(); i += 2) {
      exclude_range(space, x, gap_start, Wide{ends[i]} - 1, if_inside);
      gap_start = Wide{ends[i + 1]} + 1;
    }
    if (ends.empty()) space.add_clause({flip(if_inside)});
  }
  if (!space.is_false(if_outside)) {
    for (size_t i = 0; i < ends.size(); i += 2) exclude_range(space, x, ends[i], ends[i + 1], if_outside);
  }
  if (space.refuted() || space.size(x) > kMostForValueLiterals) return;
  const auto is_inside = [&](Value value) { return is_in_ranges(ends, value); };
  if (space.is_open(if_inside)) add_value_clause(space, x, flip(if_inside), is_inside);
  if (space.is_open(if_outside)) add_value_clause(space, x, flip(if_outside), std::not_fn(is_inside));
}

void restrict_to_values(Space& space, View x, std::span<const Value> values) {
  std::vector<Value> ends;
  for (const Value value : values) ends.insert(ends.end(), {value, value});
  add_membership(space, x, ends, kTrue, kFalse);
}

void make_every_value_removable(Space& space, View x) {
  if (space.make_dense(x.var, kLargest)) return;
  space.all_members(x, [&](Value value) { return space.pinned_literal(equal(x, value)) != kNone; });
}

void post_member(Builder& builder, const Row& row) {
  const Lit control = builder.literal(row.view(2));
  const bool equivalent = static_cast<Control>(row.integer(3)) == Control::Equivalent;
  add_membership(builder.space, row.view(0), row.integers(1), control, equivalent ? flip(control) : kFalse);
}

}  // namespace tauten

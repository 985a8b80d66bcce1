#include "constraints/logic/membership.hpp"

#include <functional>

#include "constraints/posters.hpp"

namespace tauten {
namespace {

// Up to this many values, a set is stated value by value, which keeps the domain consistent with it.
constexpr uint64_t kMostForValueLiterals = 64;

// condition -> x is not in low..high
void exclude_range(Engine& engine, View x, Wide wide_low, Wide wide_high, Lit condition) {
  if (engine.refuted() || wide_low > engine.max(x) || wide_high < engine.min(x) || wide_low > wide_high)
    return;
  const auto low = static_cast<Value>(std::max<Wide>(wide_low, engine.min(x)));
  const auto high = static_cast<Value>(std::min<Wide>(wide_high, engine.max(x)));
  const bool is_inner = low > engine.min(x) && high < engine.max(x);
  if (is_inner && engine.is_true(condition)) {
    engine.remove_inner_range(x, low, high);
  } else if (is_inner && (low == high || engine.size(x) <= kMostForValueLiterals)) {
    for (Value value = engine.next_member(x, low); value <= high; value = engine.next_member(x, value + 1)) {
      engine.add_clause({flip(condition), engine.literal(differs(x, value))});
    }
  } else {
    engine.add_clause(
        {flip(condition), flip(engine.literal(at_least(x, low))), flip(engine.literal(at_most(x, high)))});
  }
}

// Some value that passes the test is taken, or the literal is true.
template <class Test>
void add_value_clause(Engine& engine, View x, Lit otherwise, const Test& test) {
  std::vector<Lit> clause{otherwise};
  engine.all_members(x, [&](Value value) {
    if (test(value)) clause.push_back(engine.literal(equal(x, value)));
    return true;
  });
  engine.add_clause(clause);
}

}  // namespace

void add_membership(Engine& engine, View x, std::span<const Value> ends, Lit if_inside, Lit if_outside) {
  if (!engine.is_false(if_inside)) {
    Wide gap_start = -kLargest;
    if (!ends.empty()) {
      // The bounds go first: they may make the domain small enough for a bit set.
      exclude_range(engine, x, Wide{ends.back()} + 1, kLargest, if_inside);
    }
    for (size_t i = 0; i < ends.size(); i += 2) {
      exclude_range(engine, x, gap_start, Wide{ends[i]} - 1, if_inside);
      gap_start = Wide{ends[i + 1]} + 1;
    }
    if (ends.empty()) engine.add_clause({flip(if_inside)});
  }
  if (!engine.is_false(if_outside)) {
    for (size_t i = 0; i < ends.size(); i += 2) exclude_range(engine, x, ends[i], ends[i + 1], if_outside);
  }
  if (engine.refuted() || engine.size(x) > kMostForValueLiterals) return;
  const auto is_inside = [&](Value value) { return is_in_ranges(ends, value); };
  if (engine.is_open(if_inside)) add_value_clause(engine, x, flip(if_inside), is_inside);
  if (engine.is_open(if_outside)) add_value_clause(engine, x, flip(if_outside), std::not_fn(is_inside));
}

void restrict_to_values(Engine& engine, View x, std::span<const Value> values) {
  std::vector<Value> ends;
  for (const Value value : values) ends.insert(ends.end(), {value, value});
  add_membership(engine, x, ends, kTrue, kFalse);
}

void make_every_value_removable(Engine& engine, View x) {
  if (engine.make_dense(x.var, kLargest)) return;
  engine.all_members(x, [&](Value value) { return engine.pinned_literal(equal(x, value)) != kNone; });
}

void post_member(Builder& builder, const Row& row) {
  const Lit control = builder.literal(row.view(2));
  const bool equivalent = static_cast<Control>(row.integer(3)) == Control::Equivalent;
  add_membership(builder.engine, row.view(0), row.integers(1), control, equivalent ? flip(control) : kFalse);
}

}  // namespace tauten

// all_different and the globals that are permutations: circuit, subcircuit and inverse.
#include "constraints/logic/membership.hpp"
#include "constraints/logic/parity.hpp"
#include "constraints/permutations/circuit.hpp"
#include "constraints/permutations/distinct_bounds.hpp"
#include "constraints/permutations/matching.hpp"
#include "constraints/posters.hpp"

namespace tauten {
namespace {

// With as many variables as values, every value is taken. Returns whether that was stated.
bool post_permutation_clauses(Builder& builder, const std::vector<View>& views) {
  Space& space = builder.space;
  if (std::ssize(views) * std::ssize(views) > space.tuning.most_value_literals) return false;
  std::vector<Value> values;
  for (const View view : views) {
    if (space.size(view) > views.size()) return false;
    space.all_members(view, [&](Value value) {
      values.push_back(value);
      return true;
    });
  }
  const int64_t bytes = std::ssize(values) * Clauses::kLiteralBytes;
  if (bytes > builder.permutation_bytes) return false;
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  if (values.size() != views.size()) return false;
  builder.permutation_bytes -= bytes;
  for (const Value value : values) {
    std::vector<Lit> takers;
    takers.reserve(views.size());
    for (const View view : views) takers.push_back(space.literal(equal(view, value)));
    space.add_clause(takers);
  }
  return !space.refuted();
}

void add_matching_except(Builder& builder, const std::vector<View>& views, std::span<const Value> exempt,
                         Family family) {
  if (!std::ranges::all_of(views, [&](View view) { return builder.is_moderate(view); })) return;
  add_matching(builder.space, views, family,
               [&](Value value) { return constant(is_in_ranges(exempt, value) ? std::ssize(views) : 1); });
}

void post_distinct(Builder& builder, const std::vector<View>& views, Strength strength) {
  Space& space = builder.space;
  if (views.size() < 2 || space.refuted()) return;
  if (strength == Strength::Default && std::ssize(views) <= space.tuning.short_all_different &&
      ++builder.short_all_differents > space.tuning.most_strong_all_differents) {
    add_few_distinct_values(space, views);
    return;
  }
  add_distinct_values(space, views);
  if (strength == Strength::Value) return;
  if (std::ranges::all_of(views, [&](View view) { return builder.is_moderate(view); })) {
    add_distinct_bounds(space, views);
    if (strength >= Strength::Domain) add_matching(space, views, Family::Essential);
    if (strength == Strength::Default && space.learning()) add_matching(space, views, Family::Globals);
  }
  if (space.learning()) post_permutation_clauses(builder, views);
}

}  // namespace

void post_all_different(Builder& builder, const Row& row) {
  post_distinct(builder, row.views(0), static_cast<Strength>(row.integer(1)));
}

void post_all_different_except(Builder& builder, const Row& row) {
  const std::vector<View> views = row.views(0);
  add_distinct_values(builder.space, views, row.integers(1));
  const auto strength = static_cast<Strength>(row.integer(2));
  if (views.size() < 2 || builder.space.refuted() || strength == Strength::Value) return;
  add_matching_except(builder, views, row.integers(1),
                      strength >= Strength::Domain ? Family::Essential : Family::Globals);
}

void post_clique(Builder& builder, const Row& row) {
  Space& space = builder.space;
  const std::vector<View> views = row.views(0);
  if (!std::ranges::all_of(views, [&](View view) { return builder.is_moderate(view); })) return;
  if (row.integer(1) != 0) add_matching(space, views, Family::Globals);
  // Singleton tests see only the essential propagators.
  if (post_permutation_clauses(builder, views) && row.integer(2) != 0) add_distinct_values(space, views);
}

void post_partial_clique(Builder& builder, const Row& row) {
  add_matching_except(builder, row.views(0), row.integers(1), Family::Globals);
}

void post_circuit(Builder& builder, const Row& row) {
  Space& space = builder.space;
  const std::vector<View> next = builder.as_positions(row.views(0), row.integer(1), row.integers(0).size());
  const bool may_skip_nodes = row.integer(2) != 0;
  for (Value node = 0; node < std::ssize(next) && !may_skip_nodes && !space.refuted(); ++node) {
    space.require(space.remove(next[node], node, kByModel));
  }
  if (space.refuted() || next.empty()) return;
  add_distinct_values(space, next);
  post_permutation_clauses(builder, next);
  add_matching(space, next, Family::Globals);
  add_tour(space, next);
}

void post_inverse(Builder& builder, const Row& row) {
  Space& space = builder.space;
  const size_t count = row.integers(0).size();
  space.require(count == row.integers(2).size());
  const std::vector<View> forward = builder.as_positions(row.views(0), row.integer(3), count);
  const std::vector<View> backward = builder.as_positions(row.views(2), row.integer(1), count);
  for (Value i = 0; i < std::ssize(forward) && !space.refuted(); ++i) {
    for (Value j = 0; j < std::ssize(backward); ++j) {
      const Atom there = equal(forward[i], j);
      const Atom back = equal(backward[j], i);
      if (space.is_true(negation(back))) {
        space.require(space.apply(negation(there), kByModel));
      } else {
        space.add_equivalence(space.literal(there), back);
      }
    }
  }
  if (!space.refuted() && count > 2) add_matching(space, forward, Family::Globals);
  const auto is_same = [](View x, View y) { return x.var == y.var && x.offset == y.offset; };
  if (space.refuted() || !std::ranges::equal(forward, backward, is_same)) return;
  // Its own inverse pairs off all but its fixed points, which clauses would take exponentially long to count.
  std::vector<Lit> are_fixed(1 - count % 2, kTrue);
  for (Value i = 0; i < std::ssize(forward); ++i)
    are_fixed.push_back(space.pinned_literal(equal(forward[i], i)));
  add_odd_parity(space, std::move(are_fixed));
}

}  // namespace tauten

#include "check/meanings.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "check/instance.hpp"
#include "check/reals.hpp"
#include "check/sets.hpp"

namespace tauten::check {
namespace {

bool is_within(std::span<const Value> ends, Value value) {
  const auto end = std::ranges::lower_bound(ends, value);
  return end != ends.end() && ((end - ends.begin()) % 2 == 1 || *end == value);
}

bool has_repeat(Values values) {
  std::ranges::sort(values);
  return std::ranges::adjacent_find(values) != values.end();
}

// The place, from zero, that a value stands for in an array whose indices start at `least`.
std::optional<size_t> place_of(Value value, Value least, size_t count) {
  const Wide place = Wide{value} - least;
  return place >= 0 && place < static_cast<Wide>(count) ? std::optional(static_cast<size_t>(place))
                                                        : std::nullopt;
}

bool member(const Instance& c) { return c.obeys(2, is_within(c.constants(1), c.value(0))); }

[[gnu::always_inline]] inline bool linear(const Instance& c) {
  const std::span<const Value> variables = c.constants(0);
  const std::span<const Value> coefficients = c.constants(1);
  Wide excess = -Wide{c.constant(2)};
  int64_t wraps = 0;
  for (size_t i = 0; i < variables.size(); ++i) {
    const Wide term = Wide{coefficients[i]} * c.value_of(variables[i]);
    if (__builtin_add_overflow(excess, term, &excess)) wraps += term > 0 ? 1 : -1;
  }
  if (wraps != 0) excess = wraps;
  const Value relation = c.constant(3);
  return c.obeys(4, relation == 0 ? excess <= 0 : (excess == 0) == (relation == 1));
}

int64_t count_of(const Instance& c, size_t argument, Value value) {
  return std::ranges::count(c.constants(argument), value, [&](Value x) { return c.value_of(x); });
}

bool disjunction(const Instance& c) { return c.obeys(2, count_of(c, 0, 1) + count_of(c, 1, 0) > 0); }
bool conjunction(const Instance& c) { return c.obeys(2, count_of(c, 0, 0) + count_of(c, 1, 1) == 0); }
bool parity(const Instance& c) { return count_of(c, 0, 1) % 2 == 1; }
bool product(const Instance& c) { return Wide{c.value(0)} * c.value(1) == c.value(2); }
bool quotient(const Instance& c) { return c.value(1) != 0 && c.value(0) / c.value(1) == c.value(2); }
bool remainder(const Instance& c) { return c.value(1) != 0 && c.value(0) % c.value(1) == c.value(2); }
bool absolute(const Instance& c) { return magnitude(c.value(0)) == c.value(1); }

bool power(const Instance& c) {
  const Value base = c.value(0);
  const Value exponent = c.value(1);
  if (base == 0) return exponent >= 0 && c.value(2) == (exponent == 0 ? 1 : 0);
  if (magnitude(base) == 1) return c.value(2) == (exponent % 2 == 0 ? 1 : base);
  Wide raised = exponent < 0 ? 0 : 1;
  for (Value i = 0; i < exponent && magnitude(raised) <= kLargest; ++i) raised *= base;
  return raised == c.value(2);
}

bool maximum(const Instance& c) {
  return !c.constants(1).empty() && std::ranges::max(c.values(1)) == c.value(0);
}
bool minimum(const Instance& c) {
  return !c.constants(1).empty() && std::ranges::min(c.values(1)) == c.value(0);
}

bool element(const Instance& c) {
  const std::optional<size_t> place = place_of(c.value(0), 1, c.constants(1).size());
  return place && c.constants(1)[*place] == c.value(2);
}

bool variable_element(const Instance& c) {
  const std::optional<size_t> place = place_of(c.value(0), 1, c.constants(1).size());
  return place && c.value_of(c.constants(1)[*place]) == c.value(2);
}

bool all_different(const Instance& c) {
  // Values that differ in their last six bits differ, which usually saves the sorting.
  uint64_t seen = 0;
  for (const Value variable : c.constants(0)) seen |= uint64_t{1} << (c.value_of(variable) & 63);
  return std::popcount(seen) == std::ssize(c.constants(0)) || !has_repeat(c.values(0));
}

bool all_different_except(const Instance& c) {
  Values values = c.values(0);
  std::erase_if(values, [&](Value value) { return is_within(c.constants(1), value); });
  return !has_repeat(std::move(values));
}

bool circuit(const Instance& c) {
  const Values successors = c.values(0);
  std::vector<size_t> next;
  std::vector<size_t> on_tour;
  for (const Value successor : successors) {
    const std::optional<size_t> place = place_of(successor, c.constant(1), successors.size());
    if (!place) return false;
    if (*place != next.size()) on_tour.push_back(next.size());
    next.push_back(*place);
  }
  if (has_repeat(successors) || (c.constant(2) == 0 && on_tour.size() < next.size())) return false;
  if (on_tour.empty()) return true;
  size_t length = 1;
  for (size_t node = next[on_tour[0]]; node != on_tour[0]; node = next[node]) ++length;
  return length == on_tour.size();
}

bool inverse(const Instance& c) {
  const Values forward = c.values(0);
  const Values backward = c.values(2);
  for (size_t i = 0; i < forward.size(); ++i) {
    const std::optional<size_t> j = place_of(forward[i], c.constant(3), backward.size());
    if (!j || place_of(backward[*j], c.constant(1), forward.size()) != i) return false;
  }
  return forward.size() == backward.size();
}

bool has_negative(const Values& values) {
  return std::ranges::any_of(values, [](Value value) { return value < 0; });
}

bool cumulative(const Instance& c) {
  const Values starts = c.values(0);
  const Values durations = c.values(1);
  const Values demands = c.values(2);
  if (has_negative(durations) || has_negative(demands) || c.value(3) < 0) return false;
  // At one time, the tasks that end sort before those that start.
  std::vector<std::pair<Wide, Value>> changes;
  for (size_t i = 0; i < starts.size(); ++i) {
    changes.emplace_back(starts[i], demands[i]);
    changes.emplace_back(Wide{starts[i]} + durations[i], -demands[i]);
  }
  std::ranges::sort(changes);
  Wide load = 0;
  return std::ranges::all_of(changes,
                             [&](const auto& change) { return (load += change.second) <= c.value(3); });
}

bool disjunctive(const Instance& c) {
  const Values starts = c.values(0);
  const Values durations = c.values(1);
  std::vector<std::pair<Wide, Wide>> spans;
  for (size_t i = 0; i < starts.size(); ++i) {
    if (durations[i] > 0 || c.constant(2) != 0) spans.emplace_back(starts[i], Wide{starts[i]} + durations[i]);
  }
  std::ranges::sort(spans);
  const auto overlap = [](const auto& first, const auto& second) { return first.second > second.first; };
  return !has_negative(durations) && std::ranges::adjacent_find(spans, overlap) == spans.end();
}

bool cardinality(const Instance& c) {
  Values taken = c.values(0);
  std::ranges::sort(taken);
  Values counts;
  for (const Value value : c.constants(1))
    counts.push_back(std::ssize(std::ranges::equal_range(taken, value)));
  return counts == c.values(2);
}

bool bin_packing(const Instance& c) {
  const Values bins = c.values(2);
  std::vector<Wide> loads(c.constants(0).size());
  for (size_t item = 0; item < bins.size(); ++item) {
    const std::optional<size_t> bin = place_of(bins[item], c.constant(1), loads.size());
    if (!bin) return false;
    loads[*bin] += c.constants(3)[item];
  }
  return std::ranges::equal(loads, c.values(0));
}

bool nvalue(const Instance& c) {
  Values values = c.values(1);
  std::ranges::sort(values);
  return std::unique(values.begin(), values.end()) - values.begin() == c.value(0);
}

bool lex(const Instance& c) {
  return c.constant(2) != 0 ? c.values(0) < c.values(1) : c.values(0) <= c.values(1);
}

bool precedence(const Instance& c) {
  const Values values = c.values(1);
  const auto is_out_of_order = [&](Value earlier, Value later) {
    const auto first = std::ranges::find(values, later);
    return first != values.end() && std::find(values.begin(), first, earlier) == first;
  };
  const std::span<const Value> chain = c.constants(0);
  return std::ranges::adjacent_find(chain, is_out_of_order) == chain.end();
}

bool arg_extreme(const Instance& c) {
  const Values values = c.values(0);
  const auto first = c.constant(3) != 0 ? std::ranges::max_element(values) : std::ranges::min_element(values);
  return place_of(c.value(2), c.constant(1), values.size()) == static_cast<size_t>(first - values.begin());
}

// The heads of the chosen arcs, by their tail.
std::vector<Values> successors_of(const Instance& c, size_t arcs, size_t node_count) {
  std::vector<Values> successors(node_count);
  for (size_t i = 0; i < c.constants(arcs).size(); ++i) {
    if (c.value_of(c.constants(arcs)[i]) == 1) successors[c.constants(0)[i]].push_back(c.constants(1)[i]);
  }
  return successors;
}

bool reachable(const Instance& c) {
  Values is_waiting = c.values(2);
  const std::vector<Values> successors = successors_of(c, 3, is_waiting.size());
  const Values roots = c.values(4);
  Values pending;
  for (Value node = 0; node < std::ssize(is_waiting); ++node) {
    if (roots.empty() ? pending.empty() && is_waiting[node] == 1 : roots[node] == 1) pending.push_back(node);
  }
  while (!pending.empty()) {
    const Value node = pending.back();
    pending.pop_back();
    if (std::exchange(is_waiting[node], 0) == 1)
      pending.insert(pending.end(), successors[node].begin(), successors[node].end());
  }
  return std::ranges::count(is_waiting, 1) == 0;
}

bool acyclic(const Instance& c) {
  const std::vector<Values> successors = successors_of(c, 2, c.constant(3));
  Values entering(successors.size());
  for (const Values& heads : successors) {
    for (const Value head : heads) ++entering[head];
  }
  Values order;
  for (Value node = 0; node < c.constant(3); ++node) {
    if (entering[node] == 0) order.push_back(node);
  }
  for (size_t i = 0; i < order.size(); ++i) {
    for (const Value head : successors[order[i]]) {
      if (--entering[head] == 0) order.push_back(head);
    }
  }
  return order.size() == successors.size();
}

bool table(const Instance& c) {
  constexpr int kScansBeforeSorting = 32;
  const Values tuple = c.values(0);
  const std::span<const Value> rows = c.constants(1);
  const auto row = [&](size_t number) { return rows.subspan(number * tuple.size(), tuple.size()); };
  TableIndex& index = c.index_of(rows, tuple.size());
  if (index.searches < kScansBeforeSorting) {
    ++index.searches;
    for (size_t number = 0; number < rows.size() / tuple.size(); ++number) {
      if (std::ranges::equal(row(number), tuple)) return true;
    }
    return false;
  }
  if (index.order.empty()) {
    index.order.resize(rows.size() / tuple.size());
    std::iota(index.order.begin(), index.order.end(), 0);
    std::ranges::sort(index.order, std::ranges::lexicographical_compare, row);
  }
  return std::ranges::binary_search(index.order, std::span<const Value>(tuple),
                                    std::ranges::lexicographical_compare, row);
}

bool negative_table(const Instance& c) { return !table(c); }

template <bool (*kHolds)(const Instance&)>
void check_rows(Block& block, const Assignments& assignments, std::vector<Violation>& violations) {
  for (size_t row = 0; row < block.count; ++row) {
    Instance instance(block, row);
    for (size_t i = 0; i < assignments.count; ++i) {
      instance.assign(assignments.values + i * assignments.width);
      if (!kHolds(instance)) [[unlikely]]
        violations.push_back({i, row});
    }
  }
}

constexpr std::pair<std::string_view, Meaning> kMeanings[] = {
    {"sets", check_sets},
    {"member", check_rows<member>},
    {"linear", check_rows<linear>},
    {"disjunction", check_rows<disjunction>},
    {"conjunction", check_rows<conjunction>},
    {"parity", check_rows<parity>},
    {"product", check_rows<product>},
    {"quotient", check_rows<quotient>},
    {"remainder", check_rows<remainder>},
    {"power", check_rows<power>},
    {"absolute", check_rows<absolute>},
    {"maximum", check_rows<maximum>},
    {"minimum", check_rows<minimum>},
    {"element", check_rows<element>},
    {"variable_element", check_rows<variable_element>},
    {"all_different", check_rows<all_different>},
    {"all_different_except", check_rows<all_different_except>},
    {"circuit", check_rows<circuit>},
    {"inverse", check_rows<inverse>},
    {"cumulative", check_rows<cumulative>},
    {"disjunctive", check_rows<disjunctive>},
    {"cardinality", check_rows<cardinality>},
    {"bin_packing", check_rows<bin_packing>},
    {"nvalue", check_rows<nvalue>},
    {"lex", check_rows<lex>},
    {"precedence", check_rows<precedence>},
    {"arg_extreme", check_rows<arg_extreme>},
    {"reachable", check_rows<reachable>},
    {"acyclic", check_rows<acyclic>},
    {"table", check_rows<table>},
    {"negative_table", check_rows<negative_table>},
    {"real_linear", check_rows<real_linear>},
    {"real_function", check_rows<real_function>},
    {"real_extreme", check_rows<real_extreme>},
    {"real_element", check_rows<real_element>},
};

}  // namespace

Meaning meaning_of(std::string_view kind) {
  for (const auto& [name, meaning] : kMeanings) {
    if (name == kind) return meaning;
  }
  throw std::invalid_argument("no meaning for the kind " + std::string(kind));
}

}  // namespace tauten::check

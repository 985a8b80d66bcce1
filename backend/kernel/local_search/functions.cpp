// What each function of the network gives, from scratch. A constraint gives zero if it holds, and otherwise
// about how many changes it needs. Each takes about linear time.
#include <numeric>
#include <utility>

#include "local_search/network.hpp"

namespace tauten::local {
namespace {

using Values = std::span<Value>;
using Constants = std::span<const Value>;

// Beyond every range, so the node is violated.
constexpr Value kUndefined = 2 * kWidest;

Value distance_from(Constants ends, Value value) {
  const auto end = std::ranges::lower_bound(ends, value);
  if (end != ends.end() && (*end == value || (end - ends.begin()) % 2 == 1)) return 0;
  const Wide above = end == ends.end() ? kUndefined : Wide{*end} - value;
  return saturate(end == ends.begin() ? above : std::min(above, Wide{value} - end[-1]));
}

Value raised(Value base, Value exponent) {
  if (magnitude(base) == 1 || exponent == 0) return exponent % 2 == 0 ? 1 : base;
  if (base == 0 || exponent < 0) return base == 0 && exponent < 0 ? kUndefined : 0;
  Wide result = 1;
  for (; exponent > 0 && magnitude(result) < kUndefined; --exponent) result *= base;
  return saturate(result);
}

Value distinct_count(Values values) {
  std::ranges::sort(values);
  return std::unique(values.begin(), values.end()) - values.begin();
}

Value repeats(Values values, Constants excepted) {
  const auto ignored =
      std::ranges::remove_if(values, [&](Value value) { return distance_from(excepted, value) == 0; });
  const Values counted = values.first(values.size() - ignored.size());
  return std::ssize(counted) - distinct_count(counted);
}

// The constants are the length of the lesser list, and whether the order is strict.
Value lex_violation(Values values, Constants constants) {
  const auto order = std::lexicographical_compare_three_way(values.begin(), values.begin() + constants[0],
                                                            values.begin() + constants[0], values.end());
  return Value{constants[1] != 0 ? order >= 0 : order > 0};
}

Value precedence_violation(Values values, Constants chain) {
  Value violation = 0;
  for (size_t i = 1; i < chain.size(); ++i) {
    const auto later = std::ranges::find(values, chain[i]);
    violation += Value{later != values.end() && std::ranges::find(values, chain[i - 1]) >= later};
  }
  return violation;
}

// Successors count from zero. The constant says whether a node may be skipped.
Value circuit_violation(Values next, bool may_skip) {
  constexpr Value kVisited = -kLargest;
  const Value count = std::ssize(next);
  Value violation = 0;
  Value tours = 0;
  for (Value start = 0; start < count; ++start) {
    if (next[start] == kVisited) continue;
    const bool is_skipped = next[start] == start;
    Value node = start;
    while (node >= 0 && node < count && next[node] != kVisited) node = std::exchange(next[node], kVisited);
    violation += Value{node != start || (is_skipped && !may_skip)};
    tours += Value{!is_skipped};
  }
  return violation + std::max<Value>(tours - 1, 0);
}

// Starts, durations, demands, and the capacity. Counts the work that does not fit, in usual tasks.
Value overload(Values values, std::vector<std::pair<Value, Value>>& steps) {
  const size_t count = values.size() / 3;
  Value violation = std::ranges::count_if(values.subspan(count), [](Value value) { return value < 0; });
  steps.clear();
  double work = 0;
  for (size_t i = 0; i < count; ++i) {
    const Value duration = values[count + i];
    const Value demand = values[2 * count + i];
    if (duration <= 0 || demand <= 0) continue;
    steps.insert(steps.end(), {{values[i], demand}, {values[i] + duration, -demand}});
    work += static_cast<double>(duration) * static_cast<double>(demand);
  }
  std::ranges::sort(steps);
  Wide excess = -Wide{values.back()};
  double spilt = 0;
  for (size_t i = 0; i + 1 < steps.size(); ++i) {
    excess += steps[i].second;
    if (excess > 0)
      spilt += static_cast<double>(excess) * static_cast<double>(steps[i + 1].first - steps[i].first);
  }
  if (spilt > 0)
    violation += 1 + static_cast<Value>(std::min(spilt / work * static_cast<double>(steps.size()), 1e9));
  return violation;
}

// Starts, then durations.
Value overlaps(Values values, bool is_strict, std::vector<std::pair<Value, Value>>& spans) {
  const size_t count = values.size() / 2;
  spans.clear();
  Value violation = 0;
  for (size_t i = 0; i < count; ++i) {
    violation += Value{values[count + i] < 0};
    if (values[count + i] > 0 || is_strict) spans.emplace_back(values[i], values[i] + values[count + i]);
  }
  std::ranges::sort(spans);
  for (size_t i = 0; i < spans.size(); ++i) {
    for (size_t j = i + 1; j < spans.size() && spans[j].first < spans[i].second; ++j) ++violation;
  }
  return violation;
}

bool is_listed(const Network& network, const Node& table, Constants tuple) {
  const auto row = [&](int32_t number) {
    return table.constants.subspan(number * tuple.size(), tuple.size());
  };
  network.ticks += 16;
  return std::ranges::binary_search(network.row_orders(table)[0], tuple, std::ranges::lexicographical_compare,
                                    row);
}

// The constants are the number of nodes, the tails, and the heads.
std::vector<std::vector<Value>> chosen_heads(Values arcs, Constants graph) {
  std::vector<std::vector<Value>> heads(graph[0]);
  for (size_t arc = 0; arc < arcs.size(); ++arc) {
    if (arcs[arc] == 1) heads[graph[1 + arc]].push_back(graph[1 + arcs.size() + arc]);
  }
  return heads;
}

// Nodes, arcs, then any roots.
Value unreached(Values values, Constants graph) {
  const Values nodes = values.first(graph[0]);
  const Values roots = values.subspan(nodes.size() + graph.size() / 2);
  const auto heads = chosen_heads(values.subspan(nodes.size(), graph.size() / 2), graph);
  std::vector<Value> reached;
  const auto reach = [&](Value node) {
    if (std::exchange(nodes[node], 0) == 1) reached.push_back(node);
  };
  for (Value node = 0; node < graph[0]; ++node) {
    if (roots.empty() ? reached.empty() : roots[node] == 1) reach(node);
  }
  while (!reached.empty()) {
    const Value tail = reached.back();
    reached.pop_back();
    std::ranges::for_each(heads[tail], reach);
  }
  return std::ranges::count(nodes, 1);
}

Value back_arcs(Values arcs, Constants graph) {
  auto heads = chosen_heads(arcs, graph);
  std::vector<uint8_t> is_on_path(heads.size());
  std::vector<Value> path;
  Value violation = 0;
  for (Value root = 0; root < graph[0]; ++root) {
    for (path.push_back(root); !path.empty();) {
      std::vector<Value>& left = heads[path.back()];
      is_on_path[path.back()] = left.empty() ? 0 : 1;
      if (left.empty()) {
        path.pop_back();
        continue;
      }
      is_on_path[left.back()] != 0 ? void(++violation) : path.push_back(left.back());
      left.pop_back();
    }
  }
  return violation;
}

Value function_of_all(const Network& network, const Node& node, Values values) {
  const Constants constants = node.constants;
  switch (node.op) {
    case Op::ArgMaximum:
      return values.empty() ? kUndefined : std::ranges::max_element(values) - values.begin();
    case Op::Parity:
      return 1 - std::ranges::count(values, 1) % 2;
    case Op::Lex:
      return lex_violation(values, constants);
    case Op::Precedence:
      return precedence_violation(values, constants);
    case Op::Circuit:
      return circuit_violation(values, constants[0] != 0);
    case Op::Table:
    case Op::NegativeTable:
      return Value{is_listed(network, node, values) != (node.op == Op::Table)};
    default:
      network.ticks += 8 * std::ssize(values);
  }
  switch (node.op) {
    case Op::DistinctValues:
      return distinct_count(values);
    case Op::Repeats:
      return repeats(values, constants);
    case Op::Cumulative:
      return overload(values, network.scratch_pairs);
    case Op::Disjunctive:
      return overlaps(values, constants[0] != 0, network.scratch_pairs);
    case Op::Reachable:
      return unreached(values, constants);
    default:
      return back_arcs(values, constants);
  }
}

}  // namespace

Value function_of(const Network& network, const Node& node) {
  const auto at = [&](size_t place) { return network.value(node.operands[place]); };
  switch (node.op) {
    case Op::Product:
      return saturate(Wide{at(0)} * at(1));
    case Op::Quotient:
      return at(1) == 0 ? kUndefined : at(0) / at(1);
    case Op::Remainder:
      return at(1) == 0 ? kUndefined : at(0) % at(1);
    case Op::Power:
      return raised(at(0), at(1));
    case Op::Absolute:
      return std::abs(at(0));
    case Op::Maximum: {
      Value greatest = -kUndefined;
      for (const Operand& operand : node.operands) greatest = std::max(greatest, network.value(operand));
      return greatest;
    }
    // Another node is violated if the index is out of range.
    case Op::Element:
      return node.constants.empty()
                 ? 0
                 : node.constants[std::clamp<Value>(at(0), 1, std::ssize(node.constants)) - 1];
    case Op::VariableElement:
      network.ticks -= std::ssize(node.operands) / 2;
      return at(std::min<Value>(std::max<Value>(at(0), 1), std::ssize(node.operands) - 1));
    case Op::Outside:
      return distance_from(node.constants, at(0));
    default:
      break;
  }
  std::vector<Value>& values = network.scratch_values;
  values.clear();
  for (const Operand& operand : node.operands) values.push_back(network.value(operand));
  return function_of_all(network, node, values);
}

}  // namespace tauten::local

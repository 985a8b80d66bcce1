// A model as a network of nodes, each a function of earlier ones: the invariants of Michel and Van Hentenryck
// (2000). Only decisions are set. A node that falls outside its range is a violated constraint.
//
// A change visits the nodes that it reaches, in order. Sums are kept up incrementally, and a test for one
// value is visited only when that value comes or goes.
#pragma once

#include <algorithm>
#include <map>
#include <span>
#include <tuple>
#include <vector>

#include "core/lookout.hpp"
#include "core/types.hpp"

namespace tauten::local {

// Matches its namesake in `_structure/invariants/nodes.py`. From Outside on, the result is a violation.
enum class Op : uint8_t {
  Decision,
  Sum,
  Product,
  Quotient,
  Remainder,
  Power,
  Absolute,
  Maximum,
  Element,
  VariableElement,
  ArgMaximum,
  DistinctValues,
  Outside,
  Parity,
  Repeats,
  Lex,
  Precedence,
  Circuit,
  Cumulative,
  Disjunctive,
  Table,
  NegativeTable,
  Reachable,
  Acyclic,
};

// No value is larger, and no sum reaches 32 times this.
constexpr Value kWidest = Value{1} << 56;

// factor * node + offset or, as an indicator, factor if the node equals offset.
struct Operand {
  int32_t node;
  bool is_indicator;
  Value factor;
  Value offset;
};

// Its function gives `raw`. A test turns that into 0 or 1. Sign and offset give what is wanted, and the
// value is the nearest to that within the range.
struct Node {
  Value raw = 0;
  Value value = 0;
  Value violation = 0;
  int64_t saved_at = -1;
  Value low = 0;
  Value high = 0;
  Value offset = 0;
  int32_t sign = 1;
  Op op = Op::Decision;
  bool is_test = false;
  Value test_low = 0;
  Value test_high = 0;
  double weight = 0;
  double unit = 1;  // What one step of violation counts for.
  std::span<const Operand> operands;
  std::span<const Value> constants;  // Of a decision: the ends of its ranges, if it has holes.

  Value wanted() const {
    return sign * (is_test ? Value{test_low <= raw && raw <= test_high} : raw) + offset;
  }
  double penalty(Value amount) const { return amount == 0 ? 0 : 0.5 + unit * static_cast<double>(amount); }
};

// A table's rows in order of each column. Ties are in lexicographic order.
using RowOrders = std::vector<std::vector<int32_t>>;

class Network {
 public:
  struct Saved {
    int32_t node;
    Value raw;
    Value value;
    Value violation;
  };

  // The nodes may form cycles. One node of each becomes a decision, with a constraint for its function.
  Network(std::vector<Node> nodes, Lookout given);

  int32_t size() const { return static_cast<int32_t>(nodes_.size()); }
  const Node& operator[](int32_t node) const { return nodes_[node]; }
  Value value(const Operand& operand) const {
    const Value own = nodes_[operand.node].value;
    return operand.is_indicator ? (own == operand.offset ? operand.factor : 0)
                                : operand.factor * own + operand.offset;
  }
  // Those that are open, and that something depends on.
  std::span<const int32_t> decisions() const { return decisions_; }
  // As of the last commit.
  std::span<const int32_t> violated() const { return violated_; }
  size_t user_count(int32_t node) const { return user_starts_[2 * node + 2] - user_starts_[2 * node]; }
  // The value of a decision that is nearest to this one.
  Value nearest(int32_t decision, Value value) const;
  const RowOrders& row_orders(const Node& table) const;

  // Evaluates everything. Decisions that `values` does not reach keep theirs.
  void reset(std::span<const Value> values);
  // Call `reset` next.
  void set_range(int32_t node, Value low, Value high) {
    std::tie(nodes_[node].low, nodes_[node].high) = std::tie(low, high);
  }
  // A move is any number of these two, and then a commit or an undo.
  void set(int32_t decision, Value value);
  void settle();
  void commit();
  void undo();
  bool is_touched(int32_t node) const { return nodes_[node].saved_at == move_; }
  std::span<const Saved> trail() const { return trail_; }
  // What the move has added to the weighted violation.
  double change() const { return change_; }
  double& weight(int32_t node) { return nodes_[node].weight; }

  mutable int64_t ticks = 0;
  Lookout lookout;
  mutable std::vector<Value> scratch_values;
  mutable std::vector<std::pair<Value, Value>> scratch_pairs;

 private:
  struct User {
    Value key;  // For an indicator.
    Value factor;
    int32_t node;
    int32_t rank;
  };

  void order_nodes();
  void free_definition(int32_t node);
  void link_users();
  Value evaluate(const Node& node) const;
  void save(int32_t node);
  void notify(const User& user, Value change);
  void announce(int32_t node, Value before);

  std::vector<Node> nodes_;
  std::vector<std::vector<Operand>> own_operands_;
  std::vector<int32_t> by_rank_;
  std::vector<User> users_;
  std::vector<int32_t> user_starts_;  // Two for each node: its plain users, and its indicators by key.
  std::vector<int32_t> decisions_;
  std::vector<int32_t> violated_;
  std::vector<int32_t> violated_places_;

  std::vector<uint64_t> waiting_;  // A bit for each rank.
  std::vector<uint64_t> waiting_words_;
  std::vector<Saved> trail_;
  int64_t move_ = 0;
  double change_ = 0;
  mutable std::map<std::tuple<const Value*, size_t, size_t>, RowOrders> row_orders_;
};

// From scratch, for any node but a decision or a sum. In functions.cpp.
Value function_of(const Network& network, const Node& node);

}  // namespace tauten::local

#include "local_search/network.hpp"

#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/sorting.hpp"

namespace tauten::local {

Network::Network(std::vector<Node> nodes, Lookout given)
    : lookout(std::move(given)), nodes_(std::move(nodes)) {
  order_nodes();
  link_users();
  // An amount is violated by about a sixteenth of its range where a count is by one.
  const auto step = [](const Node& node) {
    return std::max(1.0, static_cast<double>(node.high - node.low) / 16);
  };
  for (Node& node : nodes_) {
    double total = 0;
    for (const Operand& operand : node.operands) {
      const Node& input = nodes_[operand.node];
      const bool is_amount = !operand.is_indicator && input.high < kWidest;
      total += std::abs(static_cast<double>(operand.factor)) * (is_amount ? step(input) : 1);
    }
    if (node.op == Op::Sum && !node.is_test && total > 0) {
      node.unit = static_cast<double>(node.operands.size()) / total;
    } else if (node.high < kWidest) {
      node.unit = 1 / step(node);
    }
  }
  violated_places_.assign(nodes_.size(), kNone);
  waiting_.resize(nodes_.size() / 64 + 1);
  waiting_words_.resize(waiting_.size() / 64 + 1);
}

// Depth first, so that a node comes after its operands.
void Network::order_nodes() {
  enum Visit : uint8_t { kUnseen, kOpen, kDone };
  std::vector<Visit> visits(nodes_.size());
  std::vector<std::pair<int32_t, size_t>> stack;
  for (int32_t root = 0; root < size(); ++root) {
    lookout.after(10 * std::ssize(nodes_[root].operands));
    visits.resize(nodes_.size());
    if (visits[root] == kUnseen) stack.emplace_back(root, 0);
    while (!stack.empty()) {
      const auto [node, place] = stack.back();
      ++stack.back().second;
      visits[node] = kOpen;
      if (place >= nodes_[node].operands.size()) {
        visits[node] = kDone;
        by_rank_.push_back(node);
        stack.pop_back();
      } else if (const int32_t input = nodes_[node].operands[place].node; visits[input] == kUnseen) {
        stack.emplace_back(input, 0);
      } else if (visits[input] == kOpen && nodes_[input].op != Op::Decision) {
        free_definition(input);
      }
    }
  }
}

void Network::free_definition(int32_t node) {
  const Node function = nodes_[node];
  nodes_[node] = {.low = function.low, .high = function.high, .operands = {}, .constants = {}};
  const std::vector<Operand>& difference =
      own_operands_.emplace_back(std::vector<Operand>{{node, false, 1, 0}, {size(), false, -1, 0}});
  nodes_.push_back(function);
  nodes_.push_back({.op = Op::Sum, .operands = difference, .constants = {}});
}

void Network::link_users() {
  const auto list_of = [](const Operand& operand) {
    return 2 * operand.node + (operand.is_indicator ? 1 : 0);
  };
  user_starts_.assign(2 * nodes_.size() + 2, 0);
  for (const Node& node : nodes_) {
    for (const Operand& operand : node.operands) ++user_starts_[list_of(operand) + 2];
  }
  std::partial_sum(user_starts_.begin(), user_starts_.end(), user_starts_.begin());
  users_.resize(user_starts_.back());
  for (int32_t rank = 0; rank < size(); ++rank) {
    lookout.after(10 * std::ssize(nodes_[by_rank_[rank]].operands));
    for (const Operand& operand : nodes_[by_rank_[rank]].operands)
      users_[user_starts_[list_of(operand) + 1]++] = {operand.offset, operand.factor, by_rank_[rank], rank};
  }
  for (int32_t node = 0; node < size(); ++node) {
    std::ranges::stable_sort(users_.begin() + user_starts_[2 * node + 1],
                             users_.begin() + user_starts_[2 * node + 2], {}, &User::key);
    lookout.after(10 * (user_starts_[2 * node + 2] - user_starts_[2 * node]));
    const bool is_used = user_starts_[2 * node] < user_starts_[2 * node + 2];
    if (nodes_[node].op == Op::Decision && nodes_[node].low < nodes_[node].high && is_used)
      decisions_.push_back(node);
  }
  ticks += 10 * std::ssize(users_);
}

Value Network::nearest(int32_t decision, Value value) const {
  const Node& node = nodes_[decision];
  value = std::clamp(value, node.low, node.high);
  const auto end = std::ranges::lower_bound(node.constants, value);
  if (end == node.constants.begin() || end == node.constants.end() || *end == value ||
      (end - node.constants.begin()) % 2 == 1)
    return value;
  return std::clamp(*end - value <= value - end[-1] ? *end : end[-1], node.low, node.high);
}

const RowOrders& Network::row_orders(const Node& table) const {
  const size_t arity = table.operands.size();
  const std::span<const Value> rows = table.constants;
  RowOrders& orders = row_orders_[{rows.data(), rows.size(), arity}];
  if (!orders.empty()) return orders;
  std::vector<int32_t> order(rows.size() / arity);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, looking(lookout, std::ranges::lexicographical_compare),
                    [&](int32_t row) { return rows.subspan(row * arity, arity); });
  for (size_t column = 0; column < arity; ++column)
    std::ranges::stable_sort(orders.emplace_back(order), looking(lookout, std::less()),
                             [&](int32_t row) { return rows[row * arity + column]; });
  ticks += 10 * std::ssize(rows);
  return orders;
}

Value Network::evaluate(const Node& node) const {
  ticks += std::ssize(node.operands) / 2;
  if (node.op != Op::Sum) return std::clamp(function_of(*this, node), -2 * kWidest, 2 * kWidest);
  Value total = 0;
  for (const Operand& operand : node.operands) total += value(operand);
  return total;
}

void Network::reset(std::span<const Value> values) {
  // A decision that broke a cycle is ranked after nodes that use it.
  for (int32_t index = 0; index < size(); ++index) {
    Node& node = nodes_[index];
    if (node.op == Op::Decision)
      node.value = nearest(index, index < std::ssize(values) ? values[index] : node.value);
  }
  for (const int32_t index : by_rank_) {
    Node& node = nodes_[index];
    if (node.op == Op::Decision) continue;
    lookout.at(ticks);
    save(index);
    node.raw = evaluate(node);
    node.value = std::clamp(node.wanted(), node.low, node.high);
    node.violation = std::abs(node.wanted() - node.value);
  }
  commit();
}

inline void Network::save(int32_t index) {
  Node& node = nodes_[index];
  if (std::exchange(node.saved_at, move_) != move_)
    trail_.push_back({index, node.raw, node.value, node.violation});
}

inline void Network::notify(const User& user, Value change) {
  save(user.node);
  if (nodes_[user.node].op == Op::Sum) nodes_[user.node].raw += user.factor * change;
  waiting_[user.rank / 64] |= uint64_t{1} << (user.rank % 64);
  waiting_words_[user.rank / 4096] |= uint64_t{1} << (user.rank / 64 % 64);
}

inline void Network::announce(int32_t node, Value before) {
  const Value now = nodes_[node].value;
  const User* const first = users_.data() + user_starts_[2 * node];
  const User* const middle = users_.data() + user_starts_[2 * node + 1];
  const User* const last = users_.data() + user_starts_[2 * node + 2];
  for (const User* user = first; user != middle; ++user) notify(*user, now - before);
  if (middle == last) return;
  for (const Value key : {before, now}) {
    const User* user = std::ranges::lower_bound(middle, last, key, {}, &User::key);
    for (; user != last && user->key == key; ++user) notify(*user, key == now ? 1 : -1);
  }
}

void Network::set(int32_t decision, Value value) {
  save(decision);
  const Value before = std::exchange(nodes_[decision].value, value);
  ticks += 4;
  if (before != value) announce(decision, before);
}

void Network::settle() {
  lookout.at(ticks);
  for (size_t top = 0; top < waiting_words_.size(); ++top) {
    while (waiting_words_[top] != 0) {
      const size_t word = 64 * top + std::countr_zero(waiting_words_[top]);
      const int32_t index = by_rank_[64 * word + std::countr_zero(waiting_[word])];
      waiting_[word] &= waiting_[word] - 1;
      if (waiting_[word] == 0) waiting_words_[top] &= waiting_words_[top] - 1;
      Node& node = nodes_[index];
      ticks += 2;
      if (node.op != Op::Sum) node.raw = evaluate(node);
      const Value wanted = node.wanted();
      const Value before = std::exchange(node.value, std::clamp(wanted, node.low, node.high));
      if (const Value violation = std::abs(wanted - node.value); violation != node.violation)
        change_ +=
            node.weight * (node.penalty(violation) - node.penalty(std::exchange(node.violation, violation)));
      if (node.value != before) announce(index, before);
    }
  }
}

void Network::commit() {
  for (const Saved& saved : trail_) {
    int32_t& place = violated_places_[saved.node];
    if (nodes_[saved.node].violation > 0 && place == kNone) {
      place = static_cast<int32_t>(violated_.size());
      violated_.push_back(saved.node);
    } else if (nodes_[saved.node].violation == 0 && place != kNone) {
      violated_[place] = violated_.back();
      violated_places_[violated_.back()] = place;
      violated_.pop_back();
      place = kNone;
    }
  }
  trail_.clear();
  change_ = 0;
  ++move_;
}

void Network::undo() {
  settle();
  for (const Saved& saved : trail_) {
    Node& node = nodes_[saved.node];
    std::tie(node.raw, node.value, node.violation) = std::tie(saved.raw, saved.value, saved.violation);
  }
  trail_.clear();
  commit();
}

}  // namespace tauten::local

// A lower bound on the weight of arcs that lead from a root to each terminal, by dual ascent (Wong, 1984).
//
// Some arc must enter each set of nodes that has a terminal and not the root, so the least weight among those
// arcs can be taken off them all and added to the bound. The sets grow backwards from one terminal at a time.
// For one terminal that is Dijkstra's algorithm. If all nodes are terminals it is Chu, Liu and Edmonds's,
// which on edges that go both ways finds Kruskal's weight. In those cases the bound is exact, unless a weight
// is negative. It costs at most O(m log n) for each terminal.
#pragma once

#include <algorithm>
#include <queue>
#include <span>
#include <utility>
#include <vector>

#include "core/types.hpp"

namespace tauten {

class DualAscent {
 public:
  struct Arc {
    int32_t tail;
    int32_t head;
    Value weight;  // Their magnitudes add up to less than 2^62, so nothing here overflows.
    bool is_absent = false;
    Value reduced = 0;     // An absent arc's is negative if the bound rests on its absence.
    int32_t rank = kNone;  // In the order in which the searches first took them.
  };
  // The nearest first.
  using Queue =
      std::priority_queue<std::pair<Value, int32_t>, std::vector<std::pair<Value, int32_t>>, std::greater<>>;

  // The root is the node after the others.
  DualAscent(size_t node_count, std::span<const Value> tails, std::span<const Value> heads,
             std::span<const Value> weights)
      : entering_(node_count + 1),
        leaving_(node_count + 1),
        distances_(node_count + 1, kLargest),
        via_(node_count + 1) {
    for (int32_t a = 0; a < std::ssize(tails); ++a) {
      arcs.push_back({static_cast<int32_t>(tails[a]), static_cast<int32_t>(heads[a]), weights[a]});
      leaving_[tails[a]].push_back(a);
      entering_[heads[a]].push_back(a);
    }
  }

  int32_t root() const { return static_cast<int32_t>(leaving_.size()) - 1; }
  std::span<const int32_t> leaving(int32_t node) const { return leaving_[node]; }

  // Tells `gain` what each terminal adds to the bound, and the ticks that it took. Any arcs that reach the
  // terminals weigh at least those gains plus their own reduced weights.
  template <class Gain>
  void ascend(std::span<const int32_t> terminals, const Gain& gain) {
    for (Arc& arc : arcs) {
      arc.reduced = arc.weight;
      arc.rank = kNone;
    }
    ranks_ = 0;
    states_.assign(leaving_.size(), State::Passed);
    for (const int32_t terminal : terminals) states_[terminal] = State::Waiting;
    states_[root()] = State::Rooted;
    for (const int32_t terminal : terminals) {
      int64_t ticks = 0;
      const Value radius = grow(terminal, ticks);
      gain(terminal, radius, ticks);
    }
  }

  // After the ascent: a tree from the root to the terminals that it can reach. Taking the arcs by rank enters
  // each set once, so the tree meets the bound where that is exact.
  std::vector<Value> tree(std::span<const int32_t> terminals) const {
    std::vector<int32_t> parents(leaving_.size(), kNone);
    Queue next;
    const auto leave = [&](int32_t node) {
      for (const int32_t a : leaving_[node]) {
        if (arcs[a].rank != kNone) next.emplace(arcs[a].rank, a);
      }
    };
    for (leave(root()); !next.empty();) {
      const int32_t a = next.top().second;
      next.pop();
      if (parents[arcs[a].head] != kNone) continue;
      parents[arcs[a].head] = a;
      leave(arcs[a].head);
    }
    std::vector<Value> chosen;
    for (int32_t node : terminals) {
      for (; parents[node] != kNone; node = arcs[chosen.back()].tail)
        chosen.push_back(std::exchange(parents[node], kNone));
    }
    return chosen;
  }

  std::vector<Arc> arcs;

 private:
  enum class State : uint8_t { Passed, Waiting, Rooted };

  // Until the set takes in the root, or a terminal that is still to be joined to it. Returns how far it got.
  Value grow(int32_t terminal, int64_t& ticks) {
    states_[terminal] = State::Passed;
    Value radius = distances_[terminal] = 0;
    seen_.assign(1, terminal);
    Queue nearest;
    for (nearest.emplace(0, terminal); !nearest.empty();) {
      const auto [distance, node] = nearest.top();
      nearest.pop();
      if (distance > distances_[node]) continue;
      radius = distance;
      if (node != terminal && arcs[via_[node]].rank == kNone) arcs[via_[node]].rank = ranks_++;
      if (states_[node] == State::Rooted) states_[terminal] = State::Rooted;
      if (states_[node] != State::Passed) break;
      ticks += 10 + 3 * std::ssize(entering_[node]);
      for (const int32_t a : entering_[node]) {
        const Arc& arc = arcs[a];
        const Value further = distance + std::max<Value>(arc.reduced, 0);
        if (arc.is_absent || further >= distances_[arc.tail]) continue;
        if (std::exchange(distances_[arc.tail], further) == kLargest) seen_.push_back(arc.tail);
        via_[arc.tail] = a;
        nearest.emplace(further, arc.tail);
      }
    }
    for (const int32_t node : seen_) {
      if (distances_[node] >= radius) continue;
      for (const int32_t a : entering_[node])
        arcs[a].reduced -= std::max<Value>(std::min(distances_[arcs[a].tail], radius) - distances_[node], 0);
    }
    for (const int32_t node : seen_) distances_[node] = kLargest;
    ticks += 5 * std::ssize(seen_);
    return radius;
  }

  std::vector<std::vector<int32_t>> entering_;
  std::vector<std::vector<int32_t>> leaving_;
  std::vector<Value> distances_;
  std::vector<int32_t> via_;
  std::vector<int32_t> seen_;
  std::vector<State> states_;
  int32_t ranks_ = 0;
};

}  // namespace tauten

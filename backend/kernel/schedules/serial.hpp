// The serial scheme (Kelley, 1963): each node of a list, after whatever must precede it, goes to the earliest
// time at which it fits. Quadratic at worst in the uses of one resource. It can also pick options on the way.
#pragma once

#include "core/lookout.hpp"
#include "schedules/occupancy.hpp"

namespace tauten::schedules {

// Calls `visit` on each node once, in the list's order, except that a node's predecessors go before it.
class ListWalk {
 public:
  template <class Visit>
  void run(const Instance& instance, std::span<const int32_t> list, const Visit& visit) {
    is_done_.assign(instance.nodes.size(), 0);
    const auto reach = [&](int32_t wanted) {
      if (is_done_[wanted] != 0) return;
      for (stack_.assign(1, {wanted, 0}); !stack_.empty();) {
        auto& [node, next] = stack_.back();
        const std::span<const Arc> arcs = instance.into[node];
        while (next < arcs.size() && (arcs[next].is_back || is_done_[arcs[next].tail] != 0)) ++next;
        if (next < arcs.size()) {
          stack_.emplace_back(arcs[next].tail, 0);
          continue;
        }
        visit(node);
        is_done_[node] = 1;
        stack_.pop_back();
      }
    };
    reach(0);
    for (const int32_t node : list) reach(node);
    for (int32_t node = 0; node < instance.node_count(); ++node) reach(node);
  }
  bool is_done(int32_t node) const { return is_done_[node] != 0; }

 private:
  std::vector<uint8_t> is_done_;
  std::vector<std::pair<int32_t, size_t>> stack_;
};

class Serial {
 public:
  // What becomes of a choice when its first node is placed.
  enum Liberty : uint8_t { kKept, kOpenIfLate, kOpen };

  Serial(const Instance& instance, Effort& effort);

  // The plan's times are first the earliest allowed. `thrift` is how much a long use counts against an
  // option.
  void build(std::span<const int32_t> list, Plan& plan, std::vector<Liberty> liberties, double thrift = 0);
  // By node: what a delay may cost.
  const std::vector<double>& urgencies() const { return urgencies_; }

 private:
  Value fit(int32_t node, const Plan& plan);
  Value lateness(int32_t node, Value time, const Plan& plan) const;
  void choose(int32_t node, Plan& plan, double thrift);

  const Instance& instance_;
  Effort& effort_;
  std::vector<Occupancy> resources_;
  std::vector<double> urgencies_;
  Purse purse_;
  ListWalk walk_;
  std::vector<const Use*> taken_;  // Of the node that was fitted last.
};

}  // namespace tauten::schedules

// Each present node can be reached from a root. A node that cannot is absent, and whatever lies on every path
// to a present one, its dominators (Cooper, Harvey and Kennedy, 2001), is present. About linear in the graph.
// A reason is the absent vertices round the part that is cut off (de Uña, Gange, Schachte and Stuckey, 2016).
#include "constraints/posters.hpp"
#include "core/explanation.hpp"

namespace tauten {
namespace {

class Reachable final : public Propagator {
 public:
  explicit Reachable(std::shared_ptr<const PresenceGraph> network)
      : network_(std::move(network)), top_(network_->size()), ranks_(top_ + 1), dominators_(top_ + 1) {}

  void subscribe(Space& space) override {
    for (int32_t v = 0; v < top_; ++v) {
      space.watch_min(-network_->present[v], id());
      if (v < network_->node_count) space.watch_min(network_->present[v], id());
    }
  }

  bool propagate(Space& space) override {
    const PresenceGraph& network = *network_;
    source_ = kNone;
    if (network.rule == PresenceGraph::Rule::Connected) {
      const auto nodes = std::span(network.present).first(network.node_count);
      const auto first = std::ranges::find(nodes, 1, [&](View x) { return space.min(x); });
      if (first == nodes.end()) return true;
      source_ = static_cast<int32_t>(first - nodes.begin());
    }
    rank_reached(space);
    for (int32_t node = 0; node < network.node_count; ++node) {
      if (ranks_[node] != kNone || space.max(network.present[node]) == 0) continue;
      if (!space.set_max(network.present[node], 0, because(space.stash({node, kNone, source_}))))
        return false;
    }
    find_dominators(space);
    for (int32_t node = 0; node < network.node_count; ++node) {
      if (space.min(network.present[node]) == 0 || ranks_[node] == kNone) continue;
      for (int32_t v = dominators_[node]; v != top_ && v != kNone; v = std::exchange(dominators_[v], kNone)) {
        if (space.min(network.present[v]) == 1) continue;
        if (!space.set_min(network.present[v], 1, because(space.stash({node, v, source_})))) return false;
      }
    }
    return true;
  }

  // Goes back from the node, through what was not absent, and never through the dominator.
  void explain(uint32_t payload, const Atom& /*needed*/, Explanation& out) override {
    const PresenceGraph& network = *network_;
    const Value* saved = out.store().stashed(payload);
    const auto [node, dominator, source] = std::array{saved[0], saved[1], saved[2]};
    if (source != kNone) out.add(at_least(network.present[source], 1));
    std::vector<uint8_t> is_seen(top_);
    if (dominator != kNone) {
      out.add(at_least(network.present[node], 1));
      is_seen[dominator] = 1;
    }
    is_seen[node] = 1;
    for (pending_.assign(1, static_cast<int32_t>(node)); !pending_.empty();) {
      const int32_t v = pending_.back();
      pending_.pop_back();
      for (const int32_t earlier : network.before[v]) {
        out.store().ticks += 3;
        if (std::exchange(is_seen[earlier], 1) != 0) continue;
        if (out.max(network.present[earlier]) == 0) {
          out.add(at_most(network.present[earlier], 0));
        } else {
          pending_.push_back(earlier);
        }
      }
    }
  }

 private:
  bool is_start(int32_t v) const { return v == source_ || v >= network_->first_root; }

  // In postorder, in which `top_`, which leads to each start, is last.
  void rank_reached(const Space& space) {
    const PresenceGraph& network = *network_;
    std::ranges::fill(ranks_, kNone);
    order_.clear();
    const auto enter = [&](int32_t v) {
      if (ranks_[v] != kNone || space.max(network.present[v]) == 0) return;
      ranks_[v] = 0;
      path_.emplace_back(v, 0);
    };
    for (int32_t start = source_ != kNone ? source_ : network.first_root; start < top_ && is_start(start);
         ++start) {
      for (enter(start); !path_.empty();) {
        auto& [v, next] = path_.back();
        if (next < network.after[v].size()) {
          enter(network.after[v][next++]);
          continue;
        }
        ranks_[v] = static_cast<int32_t>(order_.size());
        order_.push_back(v);
        path_.pop_back();
      }
    }
    ranks_[top_] = top_;
    space.ticks += top_ / 2 + 3 * std::ssize(order_);
  }

  void find_dominators(const Space& space) {
    std::ranges::fill(dominators_, kNone);
    const auto common = [&](int32_t a, int32_t b) {
      while (a != b) {
        ++space.ticks;
        int32_t& lower = ranks_[a] < ranks_[b] ? a : b;
        lower = dominators_[lower];
      }
      return a;
    };
    for (bool has_changed = true; std::exchange(has_changed, false);) {
      space.ticks += 2 * std::ssize(order_);
      for (auto v = order_.rbegin(); v != order_.rend(); ++v) {
        int32_t found = is_start(*v) ? top_ : kNone;
        for (const int32_t earlier : network_->before[*v]) {
          if (dominators_[earlier] != kNone) found = found == kNone ? earlier : common(found, earlier);
        }
        has_changed |= std::exchange(dominators_[*v], found) != found;
      }
    }
  }

  std::shared_ptr<const PresenceGraph> network_;
  int32_t top_;
  int32_t source_ = kNone;
  std::vector<int32_t> ranks_;
  std::vector<int32_t> dominators_;
  std::vector<int32_t> order_;
  std::vector<int32_t> pending_;
  std::vector<std::pair<int32_t, size_t>> path_;
};

}  // namespace

void post_reachable(Builder& builder, const Row& row) {
  const std::vector<View> roots = row.views(4);
  builder.networks.push_back(std::make_shared<PresenceGraph>(
      roots.empty() ? PresenceGraph::Rule::Connected : PresenceGraph::Rule::Reachable, row.views(2),
      row.integers(0), row.integers(1), row.views(3), roots));
  builder.space.add<Reachable>(Cost::Global, builder.networks.back());
}

}  // namespace tauten

// The present arcs have no cycle: an arc that would close one is absent, because of the path that it would
// close. After an arc has come, only the paths through it are looked at, in time linear in the graph.
#include "constraints/posters.hpp"
#include "core/explanation.hpp"

namespace tauten {
namespace {

class Acyclic final : public Propagator {
 public:
  explicit Acyclic(std::shared_ptr<const PresenceGraph> network)
      : network_(std::move(network)), is_known_(network_->size()) {}

  void subscribe(Space& space) override {
    for (int32_t arc = network_->node_count; arc < network_->size(); ++arc) {
      space.watch_min(network_->present[arc], id());
      if (network_->before[arc] == network_->after[arc])
        space.require(space.set_max(network_->present[arc], 0, kByModel));
    }
  }

  bool propagate(Space& space) override {
    const PresenceGraph& network = *network_;
    space.ticks += network.size() / 2;
    for (int32_t arc = network.node_count; arc < network.size(); ++arc) {
      if (is_known_[arc] != 0 || space.min(network.present[arc]) == 0) continue;
      space.assign_cell(is_known_[arc], 1);
      if (!forbid_cycles_through(space, arc)) return false;
    }
    return true;
  }

 private:
  // The nodes that present arcs lead to from this one, each with the arc that leads to it.
  struct Spread {
    std::vector<int32_t> nodes;
    std::vector<int32_t> via;

    void from(const Space& space, const PresenceGraph& network, const std::vector<std::vector<int32_t>>& next,
              int32_t arc) {
      via.assign(network.node_count, kNone);
      nodes.assign(1, next[arc][0]);
      via[nodes[0]] = arc;
      for (size_t i = 0; i < nodes.size(); ++i) {
        space.ticks += 2 + std::ssize(next[nodes[i]]);
        for (const int32_t further : next[nodes[i]]) {
          if (space.min(network.present[further]) == 0 || via[next[further][0]] != kNone) continue;
          nodes.push_back(next[further][0]);
          via[nodes.back()] = further;
        }
      }
    }
  };

  bool forbid_cycles_through(Space& space, int32_t arc) {
    const PresenceGraph& network = *network_;
    onward_.from(space, network, network.after, arc);
    backward_.from(space, network, network.before, arc);
    for (const int32_t last : onward_.nodes) {
      for (const int32_t closing : network.after[last]) {
        const int32_t first = network.after[closing][0];
        if (backward_.via[first] == kNone || closing == arc) continue;
        const auto why = [&](Explanation& out) {
          out.add(at_least(network.present[arc], 1));
          for (int32_t v = onward_.via[last]; v != arc; v = onward_.via[network.before[v][0]])
            out.add(at_least(network.present[v], 1));
          for (int32_t v = backward_.via[first]; v != arc; v = backward_.via[network.after[v][0]])
            out.add(at_least(network.present[v], 1));
        };
        if (!space.set_max(network.present[closing], 0, why)) return false;
      }
    }
    return true;
  }

  std::shared_ptr<const PresenceGraph> network_;
  std::vector<Value> is_known_;  // Cells, by vertex.
  Spread onward_;
  Spread backward_;
};

}  // namespace

void post_acyclic(Builder& builder, const Row& row) {
  builder.networks.push_back(std::make_shared<PresenceGraph>(
      PresenceGraph::Rule::Acyclic, std::vector(row.integer(3), constant(1)), row.integers(0),
      row.integers(1), row.views(2), std::span<const View>{}));
  builder.space.add<Acyclic>(Cost::Global, builder.networks.back());
}

}  // namespace tauten

// The weight of a graph's present arcs, plus other terms, is at most a bound, and each present node is
// reached.
//
// Dual ascent (Wong, 1984) restates the sum with a lower bound and reduced weights, which is propagated as
// any sum is. A node is absent if the way to it from the root costs more than the slack (Sellmann, 2003).
// Costs an ascent and one run of Dijkstra's algorithm. The reason has the terminals that raised the bound,
// and only those absent arcs that would have lowered it.
#include "constraints/graphs/dual_ascent.hpp"
#include "constraints/posters.hpp"
#include "core/explanation.hpp"

namespace tauten {
namespace {

class WeightedReach final : public Propagator {
 public:
  explicit WeightedReach(const Row& row)
      : nodes_(row.views(3)),
        arcs_(row.views(4)),
        others_(row.views(5)),
        coefficients_(row.integers(6).begin(), row.integers(6).end()),
        bound_(row.integer(7)),
        ascent_(nodes_.size(), row.integers(0), row.integers(1), row.integers(2)) {
    family_ = Family::Costs;
  }

  void subscribe(Space& space) override {
    for (const View node : nodes_) space.watch_min(node, id());
    for (const View arc : arcs_) space.watch_bounds(arc, id());
    for (size_t i = 0; i < others_.size(); ++i)
      space.watch_min(coefficients_[i] < 0 ? -others_[i] : others_[i], id());
  }

  bool propagate(Space& space) override {
    const Wide slack = restate(space);
    // All is worked out before anything changes, since terms may share variables.
    limits_.clear();
    if (slack >= 0) {
      for (const auto& [x, factor] : terms_) {
        if (factor * (Wide{space.max(x)} - space.min(x)) > slack)
          limits_.emplace_back(x, static_cast<Value>(space.min(x) + slack / factor));
      }
      if (slack < kLargest / 2) limit_far_nodes(space, static_cast<Value>(slack));
      if (limits_.empty()) return true;
    }
    const Reason why = because(space.stash({std::ssize(premises_)}));
    for (const Atom& atom : premises_) space.stash({atom.var, atom.value});
    if (slack < 0) return space.fail(why);
    return std::ranges::all_of(limits_,
                               [&](const auto& each) { return space.set_max(each.first, each.second, why); });
  }

  void explain(uint32_t payload, const Atom& /*needed*/, Explanation& out) override {
    const Value* saved = out.store().stashed(payload);
    for (Value i = 0; i < saved[0]; ++i)
      out.add({static_cast<Var>(saved[2 * i + 1]), Relation::AtLeast, saved[2 * i + 2]});
    out.store().ticks += saved[0];
  }

 private:
  void rest_on_min(const Space& space, View x) {
    if (space.min(x) > space.root_min(x)) premises_.push_back(at_least(x, space.min(x)));
  }

  // Fills `terms_` and `premises_`, and returns the slack.
  Wide restate(Space& space) {
    terms_.clear();
    premises_.clear();
    terminals_.clear();
    for (int32_t node = 0; node < std::ssize(nodes_); ++node) {
      if (space.min(nodes_[node]) == 1) terminals_.push_back(node);
    }
    for (size_t a = 0; a < arcs_.size(); ++a) ascent_.arcs[a].is_absent = space.max(arcs_[a]) == 0;
    Wide slack = bound_;
    ascent_.ascend(terminals_, [&](int32_t terminal, Value gain, int64_t ticks) {
      if (gain > 0) rest_on_min(space, nodes_[terminal]);
      slack -= gain;
      space.ticks += ticks;
      space.look();
    });
    const auto add_term = [&](View x, Value factor) {
      if (factor == 0) return;
      const auto& [term, size] = terms_.emplace_back(factor < 0 ? -x : x, std::abs(factor));
      slack -= Wide{size} * space.min(term);
      rest_on_min(space, term);
    };
    for (size_t a = 0; a < arcs_.size(); ++a) add_term(arcs_[a], ascent_.arcs[a].reduced);
    for (size_t i = 0; i < others_.size(); ++i) add_term(others_[i], coefficients_[i]);
    space.ticks += std::ssize(nodes_) + 4 * std::ssize(arcs_) + 4 * std::ssize(others_);
    return slack;
  }

  void limit_far_nodes(Space& space, Value slack) {
    std::vector<Value> distances(nodes_.size() + 1, slack + 1);
    // The slack has already paid for a present arc.
    const auto beyond = [&](size_t a) {
      const DualAscent::Arc& arc = ascent_.arcs[a];
      return distances[arc.tail] + (space.min(arcs_[a]) == 1 ? 0 : std::max<Value>(arc.reduced, 0));
    };
    DualAscent::Queue nearest;
    for (nearest.emplace(distances[ascent_.root()] = 0, ascent_.root()); !nearest.empty();) {
      const auto [distance, node] = nearest.top();
      nearest.pop();
      if (distance > distances[node]) continue;
      space.ticks += 10 + 3 * std::ssize(ascent_.leaving(node));
      for (const int32_t a : ascent_.leaving(node)) {
        const DualAscent::Arc& arc = ascent_.arcs[a];
        if (!arc.is_absent && beyond(a) < distances[arc.head])
          nearest.emplace(distances[arc.head] = beyond(a), arc.head);
      }
    }
    const size_t known = limits_.size();
    for (size_t node = 0; node < nodes_.size(); ++node) {
      if (distances[node] > slack && space.max(nodes_[node]) == 1) limits_.emplace_back(nodes_[node], 0);
    }
    if (limits_.size() == known) return;
    for (size_t a = 0; a < arcs_.size(); ++a) {
      const DualAscent::Arc& arc = ascent_.arcs[a];
      if (arc.is_absent && arc.reduced >= 0 && beyond(a) < distances[arc.head]) rest_on_min(space, -arcs_[a]);
    }
  }

  std::vector<View> nodes_;
  std::vector<View> arcs_;
  std::vector<View> others_;
  std::vector<Value> coefficients_;  // Their magnitudes add up to less than 2^62.
  Value bound_;
  DualAscent ascent_;
  std::vector<int32_t> terminals_;
  std::vector<std::pair<View, Value>> terms_;  // With positive factors.
  std::vector<std::pair<View, Value>> limits_;
  std::vector<Atom> premises_;
};

}  // namespace

void post_weighted_reach(Builder& builder, const Row& row) {
  builder.space.add<WeightedReach>(Cost::Strong, row);
}

}  // namespace tauten

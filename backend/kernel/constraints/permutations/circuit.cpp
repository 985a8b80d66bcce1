#include "constraints/permutations/circuit.hpp"

namespace tauten {
namespace {

class Tour : public Propagator {
 public:
  explicit Tour(std::vector<View> successors) : next_(std::move(successors)), count_(std::ssize(next_)) {}

 protected:
  bool is_on_tour(const Space& space, Value node) const { return !space.contains(next_[node], node); }

  std::vector<View> next_;
  Value count_;
};

// Each fixed arc joins two chains in constant time. After a backtrack they are joined afresh.
class Chains final : public Tour {
 public:
  explicit Chains(std::vector<View> successors) : Tour(std::move(successors)), changes_(count_) {}

  void subscribe(Space& space) override {
    for (int32_t node = 0; node < count_; ++node) {
      const Watcher watcher{id(), &changes_, node};
      space.watch_fix(next_[node], watcher);
      space.watch_min({space.pinned_literal(differs(next_[node], node))}, watcher);
    }
  }

  bool propagate(Space& space) override {
    if (changes_.is_stale(space.backtracks())) forget();
    const std::span<const int32_t> changed = changes_.take(space.backtracks());
    space.ticks += 4 * std::ssize(changed);
    for (const int32_t node : changed) {
      if (!is_on_tour(space, node)) continue;
      note_on_tour(node);
      if (!space.is_fixed(next_[node]) || nodes_[node].link != kNone) continue;
      const auto target = static_cast<int32_t>(space.min(next_[node]));
      if (const int32_t rival = nodes_[target].entered_from; rival != kNone) {
        return space.fail([&](Explanation& out) {
          out.add_value(next_[node]);
          out.add_value(next_[rival]);
        });
      }
      if (join(node, target) && !leave_others_out(space, target)) return false;
    }
    bool consistent = true;
    std::erase_if(unguarded_, [&](int32_t first) {
      if (!consistent || nodes_[first].entered_from != kNone) return true;
      // A chain that has all the nodes that are known to be on the tour may close, for now.
      if (nodes_[first].length == std::ssize(on_tour_)) return false;
      consistent = keep_open(space, first);
      return true;
    });
    return consistent;
  }

 private:
  struct Node {
    int32_t link = kNone;
    int32_t entered_from = kNone;
    int32_t other_end = kNone;  // For the two ends of a chain.
    int32_t length = 1;         // For its first.
    bool is_listed = false;
    bool is_marked = false;
  };

  void forget() {
    nodes_.assign(count_, {});
    for (int32_t node = 0; node < count_; ++node) nodes_[node].other_end = node;
    on_tour_.clear();
    unguarded_.clear();
  }

  void note_on_tour(int32_t node) {
    if (!std::exchange(nodes_[node].is_listed, true)) on_tour_.push_back(node);
  }

  // Returns whether that closes a cycle.
  bool join(int32_t node, int32_t target) {
    const int32_t first = nodes_[node].other_end;
    const int32_t last = nodes_[target].other_end;
    note_on_tour(target);
    nodes_[node].link = target;
    nodes_[target].entered_from = node;
    if (first == target) return true;
    nodes_[first].other_end = last;
    nodes_[last].other_end = first;
    nodes_[first].length += nodes_[target].length;
    if (unguarded_.empty() || unguarded_.back() != first) unguarded_.push_back(first);
    return false;
  }

  // Of a chain or a cycle.
  template <class Visit>
  void for_nodes_from(int32_t first, const Visit& visit) {
    for (int32_t node = first; node != kNone; node = nodes_[node].link == first ? kNone : nodes_[node].link)
      visit(node);
  }
  void mark_from(int32_t first, bool mark) {
    for_nodes_from(first, [&](int32_t node) { nodes_[node].is_marked = mark; });
  }
  void explain_chain(int32_t first, Explanation& out) {
    for_nodes_from(first, [&](int32_t node) {
      if (nodes_[node].link != kNone) out.add_value(next_[node]);
    });
  }

  bool keep_open(Space& space, int32_t first) {
    return space.remove(next_[nodes_[first].other_end], first, [&](Explanation& out) {
      space.ticks += 2 * nodes_[first].length;
      explain_chain(first, out);
      mark_from(first, true);
      const int32_t outsider =
          *std::ranges::find_if(on_tour_, [&](int32_t node) { return !nodes_[node].is_marked; });
      mark_from(first, false);
      // One that was entered may not yet have lost its loop.
      const int32_t from = nodes_[outsider].entered_from;
      out.add(is_on_tour(space, outsider) ? differs(next_[outsider], outsider)
                                          : equal(next_[from], outsider));
    });
  }

  bool leave_others_out(Space& space, int32_t first) {
    space.ticks += 2 * count_;
    mark_from(first, true);
    bool consistent = true;
    for (int32_t node = 0; node < count_ && consistent; ++node) {
      consistent = nodes_[node].is_marked ||
                   space.fix(next_[node], node, [&](Explanation& out) { explain_chain(first, out); });
    }
    mark_from(first, false);
    return consistent;
  }

  Changes changes_;
  std::vector<Node> nodes_;
  std::vector<int32_t> on_tour_;
  std::vector<int32_t> unguarded_;  // The first nodes of chains that have not been kept from closing.
};

class Reachability final : public Tour {
 public:
  using Tour::Tour;

  void subscribe(Space& space) override {
    family_ = Family::Globals;
    for (const View successor : next_) space.watch_domain(successor, id());
  }

  bool propagate(Space& space) override {
    Value root = 0;
    while (root < count_ && !is_on_tour(space, root)) ++root;
    return root == count_ || (spread(space, root, true) && spread(space, root, false));
  }

 private:
  // Nodes that the root cannot reach (or, backwards, that cannot reach it) are off the tour.
  bool spread(Space& space, Value root, bool forwards) {
    const auto arc = [&](Value near, Value far) {
      return forwards ? differs(next_[near], far) : differs(next_[far], near);
    };
    reached_.assign(1, root);
    unreached_.clear();
    for (Value node = 0; node < count_; ++node) {
      if (node != root) unreached_.push_back(node);
    }
    for (size_t i = 0; i < reached_.size() && !unreached_.empty(); ++i) {
      space.ticks += std::ssize(unreached_);
      std::erase_if(unreached_, [&, near = reached_[i]](Value far) {
        const bool is_linked = forwards ? space.contains(next_[near], far) : space.contains(next_[far], near);
        if (is_linked) reached_.push_back(far);
        return is_linked;
      });
    }
    const auto why = [&](Explanation& out) {
      out.add(differs(next_[root], root));
      for (const Value near : reached_) {
        for (const Value far : unreached_) out.add(arc(near, far));
      }
      space.ticks += std::ssize(reached_) * std::ssize(unreached_);
    };
    return std::ranges::all_of(unreached_, [&](Value node) { return space.fix(next_[node], node, why); });
  }

  std::vector<Value> reached_;
  std::vector<Value> unreached_;
};

}  // namespace

void add_tour(Space& space, const std::vector<View>& successors) {
  space.add<Chains>(Cost::Global, successors);
  space.add<Reachability>(Cost::Strong, successors);
}

}  // namespace tauten

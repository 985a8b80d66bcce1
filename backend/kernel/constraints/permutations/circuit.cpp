#include "constraints/permutations/circuit.hpp"

namespace tauten {
namespace {

class Tour : public Propagator {
 public:
  explicit Tour(std::vector<View> successors) : next_(std::move(successors)), count_(std::ssize(next_)) {}

 protected:
  bool is_on_tour(const Engine& engine, Value node) const { return !engine.contains(next_[node], node); }

  std::vector<View> next_;
  Value count_;
};

// Each fixed arc joins two chains in constant time. After a backtrack they are joined afresh.
class Chains final : public Tour {
 public:
  explicit Chains(std::vector<View> successors) : Tour(std::move(successors)), changes_(count_) {}

  void subscribe(Engine& engine) override {
    for (int32_t node = 0; node < count_; ++node) {
      const Watcher watcher{id(), &changes_, node};
      engine.watch_fix(next_[node], watcher);
      engine.watch_min({engine.pinned_literal(differs(next_[node], node))}, watcher);
    }
  }

  bool propagate(Engine& engine) override {
    if (changes_.is_stale(engine.backtracks())) forget();
    const std::span<const int32_t> changed = changes_.take(engine.backtracks());
    engine.ticks += 4 * std::ssize(changed);
    for (const int32_t node : changed) {
      if (!is_on_tour(engine, node)) continue;
      note_on_tour(node);
      if (!engine.is_fixed(next_[node]) || nodes_[node].link != kNone) continue;
      const auto target = static_cast<int32_t>(engine.min(next_[node]));
      if (const int32_t rival = nodes_[target].entered_from; rival != kNone) {
        return engine.fail([&](Explanation& out) {
          out.add_value(next_[node]);
          out.add_value(next_[rival]);
        });
      }
      if (join(node, target) && !leave_others_out(engine, target)) return false;
    }
    bool consistent = true;
    std::erase_if(unguarded_, [&](int32_t first) {
      if (!consistent || nodes_[first].entered_from != kNone) return true;
      // A chain that has all the nodes that are known to be on the tour may close, for now.
      if (nodes_[first].length == std::ssize(on_tour_)) return false;
      consistent = keep_open(engine, first);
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

  bool keep_open(Engine& engine, int32_t first) {
    return engine.remove(next_[nodes_[first].other_end], first, [&](Explanation& out) {
      engine.ticks += 2 * nodes_[first].length;
      explain_chain(first, out);
      mark_from(first, true);
      const int32_t outsider =
          *std::ranges::find_if(on_tour_, [&](int32_t node) { return !nodes_[node].is_marked; });
      mark_from(first, false);
      // One that was entered may not yet have lost its loop.
      const int32_t from = nodes_[outsider].entered_from;
      out.add(is_on_tour(engine, outsider) ? differs(next_[outsider], outsider)
                                           : equal(next_[from], outsider));
    });
  }

  bool leave_others_out(Engine& engine, int32_t first) {
    engine.ticks += 2 * count_;
    mark_from(first, true);
    bool consistent = true;
    for (int32_t node = 0; node < count_ && consistent; ++node) {
      consistent = nodes_[node].is_marked ||
                   engine.fix(next_[node], node, [&](Explanation& out) { explain_chain(first, out); });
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

  void subscribe(Engine& engine) override {
    family_ = Family::Globals;
    for (const View successor : next_) engine.watch_domain(successor, id());
  }

  bool propagate(Engine& engine) override {
    Value root = 0;
    while (root < count_ && !is_on_tour(engine, root)) ++root;
    return root == count_ || (spread(engine, root, true) && spread(engine, root, false));
  }

 private:
  // Nodes that the root cannot reach (or, backwards, that cannot reach it) are off the tour.
  bool spread(Engine& engine, Value root, bool forwards) {
    const auto arc = [&](Value near, Value far) {
      return forwards ? differs(next_[near], far) : differs(next_[far], near);
    };
    reached_.assign(1, root);
    unreached_.clear();
    for (Value node = 0; node < count_; ++node) {
      if (node != root) unreached_.push_back(node);
    }
    for (size_t i = 0; i < reached_.size() && !unreached_.empty(); ++i) {
      engine.ticks += std::ssize(unreached_);
      std::erase_if(unreached_, [&, near = reached_[i]](Value far) {
        const bool is_linked =
            forwards ? engine.contains(next_[near], far) : engine.contains(next_[far], near);
        if (is_linked) reached_.push_back(far);
        return is_linked;
      });
    }
    const auto why = [&](Explanation& out) {
      out.add(differs(next_[root], root));
      for (const Value near : reached_) {
        for (const Value far : unreached_) out.add(arc(near, far));
      }
      engine.ticks += std::ssize(reached_) * std::ssize(unreached_);
    };
    return std::ranges::all_of(unreached_, [&](Value node) { return engine.fix(next_[node], node, why); });
  }

  std::vector<Value> reached_;
  std::vector<Value> unreached_;
};

}  // namespace

void add_tour(Engine& engine, const std::vector<View>& successors) {
  engine.add<Chains>(Cost::Global, successors);
  engine.add<Reachability>(Cost::Strong, successors);
}

}  // namespace tauten

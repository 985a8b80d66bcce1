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

class Chains final : public Tour {
 public:
  using Tour::Tour;

  void subscribe(Engine& engine) override {
    for (Value node = 0; node < count_; ++node) {
      engine.watch_fix(next_[node], id());
      engine.watch_min({engine.pinned_literal(differs(next_[node], node))}, id());
    }
  }

  bool propagate(Engine& engine) override {
    engine.ticks += 4 * count_;
    link_.assign(count_, kNone);
    chain_of_.assign(count_, kNone);
    is_entered_.assign(count_, 0);
    on_tour_.clear();
    for (Value node = 0; node < count_; ++node) {
      if (!is_on_tour(engine, node)) continue;
      on_tour_.push_back(node);
      if (!engine.is_fixed(next_[node])) continue;
      link_[node] = engine.min(next_[node]);
      // Two links into one node: all_different is about to fail.
      if (std::exchange(is_entered_[link_[node]], 1) != 0) return true;
    }
    // Once the open chains have been walked, any link that is left lies on a cycle.
    for (const uint8_t entered : {0, 1}) {
      for (const Value first : on_tour_) {
        if (link_[first] == kNone || is_entered_[first] != entered || chain_of_[first] != kNone) continue;
        Value last = first;
        for (chain_of_[first] = first; link_[last] != kNone && link_[last] != first; chain_of_[last] = first)
          last = link_[last];
        if (!(entered == 0 ? keep_open(engine, first, last) : leave_others_out(engine, first))) return false;
      }
    }
    return true;
  }

 private:
  void explain_chain(Value first, Explanation& out) const {
    for (Value node = first; link_[node] != kNone; node = link_[node]) {
      out.add_value(next_[node]);
      if (link_[node] == first) break;
    }
  }

  bool keep_open(Engine& engine, Value first, Value last) {
    const auto outsider =
        std::ranges::find_if(on_tour_, [&](Value node) { return chain_of_[node] != first; });
    return outsider == on_tour_.end() || engine.remove(next_[last], first, [&](Explanation& out) {
      explain_chain(first, out);
      out.add(differs(next_[*outsider], *outsider));
    });
  }

  bool leave_others_out(Engine& engine, Value first) {
    for (Value node = 0; node < count_; ++node) {
      if (chain_of_[node] == first) continue;
      if (!engine.fix(next_[node], node, [&](Explanation& out) { explain_chain(first, out); })) return false;
    }
    return true;
  }

  std::vector<Value> link_;
  std::vector<Value> chain_of_;
  std::vector<uint8_t> is_entered_;
  std::vector<Value> on_tour_;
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

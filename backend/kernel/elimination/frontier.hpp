// The open nodes of hybrid best-first search (Allouche, de Givry, Katsirelos, Schiex and Zytnicki, 2015).
//
// Depth-first probes of a few failures each start from the open node with the least bound. So the lower bound
// rises all the time, and a poor early decision does not hold the search. A node is the list of its
// decisions, which it shares with its relatives.
#pragma once

#include <queue>

#include "elimination/method.hpp"

namespace tauten::elimination {

// The left branch keeps the values from `first` to `last`, and the right branch the others.
struct Decision {
  int variable;
  int first;
  int last;
  bool is_left;
};

class Frontier {
 public:
  static constexpr int kRoot = -1;
  struct Node {
    Weight lower;
    int last_link;
    bool operator<(const Node& other) const {
      return lower != other.lower ? lower > other.lower : last_link < other.last_link;
    }
  };

  // Both return the child of the node. The second forgets the probe's other descendants of it.
  int extend(int parent, const Decision& decision) {
    links_.push_back({decision, parent});
    return static_cast<int>(links_.size()) - 1;
  }
  int replace_child(int parent, const Decision& decision) {
    links_.resize(std::max(parent + 1, kept_links_));
    return extend(parent, decision);
  }
  void open(const Node& node) {
    open_.push(node);
    kept_links_ = static_cast<int>(links_.size());
  }

  bool has_below(Weight cost) const { return !open_.empty() && open_.top().lower < cost; }
  const Node& best() const { return open_.top(); }
  template <class Visit>
  Node take_best(const Visit& visit_decision) {
    const Node node = open_.top();
    open_.pop();
    links_.resize(kept_links_);
    for (int link = node.last_link; link != kRoot; link = links_[link].parent)
      visit_decision(links_[link].decision);
    return node;
  }
  double bytes() const {
    return static_cast<double>(links_.size() * sizeof(Link) + open_.size() * sizeof(Node));
  }

 private:
  struct Link {
    Decision decision;
    int parent;
  };

  std::vector<Link> links_;
  int kept_links_ = 0;
  std::priority_queue<Node> open_;
};

}  // namespace tauten::elimination

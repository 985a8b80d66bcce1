// The open nodes of branch and bound. The search goes on below its latest node, and then at the nearest open
// one if that has nearly the least bound, since its relaxation is soon solved. Otherwise it takes the one
// with the least (Achterberg, 2007). Nodes share the decisions that lead to them, so each takes constant
// room, and going to one is linear in its depth.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

namespace tauten::lp {

// A `Bound` is what is known of a node, and its estimate breaks ties.
template <class Decision, class Bound>
class OpenNodes {
 public:
  // The root is then the current node, and the only one.
  explicit OpenNodes(Bound bound) : current_(Node{bound, -std::numeric_limits<double>::infinity(), kRoot}) {}

  bool has_current() const { return current_.has_value(); }
  // Of the current node.
  std::span<const Decision> path() const { return path_; }
  bool is_above(Bound ceiling) const { return current_ && current_->bound > ceiling; }
  int64_t count() const { return std::ssize(heap_) + std::ssize(nearby_); }
  Bound least_bound(Bound if_none) const {
    if (current_) if_none = std::min(if_none, current_->bound);
    if (!nearby_.empty()) if_none = std::min(if_none, nearby_.front().bound);
    return heap_.empty() ? if_none : std::min(if_none, heap_.front().bound);
  }

  // The bound holds for the current node. The part that is taken becomes the current one.
  void branch(const Decision& taken, const Decision& other, Bound bound, double estimate) {
    if (!current_) return;
    const int32_t parent = current_->link;
    bound = std::max(bound, current_->bound);
    if (parent != kRoot) links_[parent].uses = 2;
    nearby_.push_back({bound, estimate, add_link(parent, other)});
    current_ = {bound, estimate, add_link(parent, taken)};
    path_.push_back(taken);
  }
  void close() {
    for (int32_t link = current_ ? current_->link : kRoot; link != kRoot && --links_[link].uses == 0;) {
      spare_.push_back(link);
      link = links_[link].parent;
    }
    current_.reset();
  }
  // Returns false if none is left. The cutoff is in the estimates' units, and the share is of the gap.
  bool open_next(double cutoff, double share) {
    if (!nearby_.empty()) {
      const double least =
          std::min(nearby_.front().estimate, heap_.empty() ? cutoff : heap_.front().estimate);
      if (nearby_.back().estimate > least + share * (cutoff - least)) leave_nearby();
    }
    std::vector<Node>& source = nearby_.empty() ? heap_ : nearby_;
    if (source.empty()) return false;
    if (nearby_.empty()) std::ranges::pop_heap(heap_, is_later);
    const Node node = current_.emplace(source.back());
    source.pop_back();
    path_.clear();
    for (int32_t link = node.link; link != kRoot; link = links_[link].parent)
      path_.push_back(links_[link].decision);
    std::ranges::reverse(path_);
    return true;
  }

 private:
  static constexpr int32_t kRoot = -1;

  struct Link {
    Decision decision;
    int32_t parent;
    int32_t uses;
  };
  struct Node {
    Bound bound;
    double estimate;
    int32_t link;
  };

  static bool is_later(const Node& a, const Node& b) {
    return std::tie(a.bound, a.estimate, b.link) > std::tie(b.bound, b.estimate, a.link);
  }
  void leave_nearby() {
    for (const Node& node : std::exchange(nearby_, {})) {
      heap_.push_back(node);
      std::ranges::push_heap(heap_, is_later);
    }
  }
  int32_t add_link(int32_t parent, const Decision& decision) {
    if (spare_.empty()) {
      spare_.push_back(static_cast<int32_t>(links_.size()));
      links_.emplace_back();
    }
    const int32_t link = spare_.back();
    spare_.pop_back();
    links_[link] = {decision, parent, 1};
    return link;
  }

  std::vector<Link> links_;
  std::vector<int32_t> spare_;
  std::vector<Node> heap_;
  std::vector<Node> nearby_;  // Beside the current node's path, in rising order of bound.
  std::optional<Node> current_;
  std::vector<Decision> path_;
};

}  // namespace tauten::lp

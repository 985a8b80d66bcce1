// Cuts for graphs. Any set of vertices that parts the roots from a node has at least as much presence as that
// node (Wong, 1984), and the least such set comes from a maximum flow. A cycle has an absent arc, and the
// fullest one comes from shortest paths. One flow, or one search, for each node.
#include <map>
#include <queue>

#include "relaxation/cuts/separation.hpp"

namespace tauten::lp {
namespace {

class NetworkCuts {
 public:
  NetworkCuts(Program& program, const RelaxedNetwork& relaxed, std::vector<Row>& found)
      : program_(program),
        relaxed_(relaxed),
        network_(*relaxed.network),
        found_(found),
        tick_limit_(program.space().ticks + program.space().tuning.most_separation_ticks) {
    for (const Link& link : relaxed.presence)
      presence_.push_back(
          std::max(0.0, link.offset + (link.sign == 0 ? 0 : link.sign * program.value(link.column))));
  }

  void separate_unreached() {
    const auto nodes = std::span(presence_).first(network_.node_count);
    const bool has_roots = network_.rule == PresenceGraph::Rule::Reachable;
    source_ = has_roots ? kNone : static_cast<int32_t>(std::ranges::max_element(nodes) - nodes.begin());
    std::vector<int32_t> targets;
    for (int32_t node = 0; node < network_.node_count; ++node) {
      if (node != source_ && needed_by(node) > kLeastViolation) targets.push_back(node);
    }
    std::ranges::stable_sort(targets, std::greater{}, [&](int32_t node) { return presence_[node]; });
    build_pipes();
    const size_t known = found_.size();
    for (const int32_t target : targets) {
      // The cuts of nodes that are sure to be present are the ones that raise the bound.
      const bool is_minor = presence_[target] < 1 - kLeastViolation && found_.size() > known;
      if (is_minor || program_.space().ticks > tick_limit_) break;
      cut_off(target);
    }
  }

  void separate_cycles() {
    for (int32_t start = 0; start < network_.node_count && program_.space().ticks < tick_limit_; ++start) {
      // Each cycle is found from its least node.
      std::vector<double> absence(network_.node_count, 1 - kLeastViolation);
      std::vector<int32_t> via(network_.node_count, kNone);
      std::priority_queue<std::pair<double, int32_t>> nearest;
      for (nearest.emplace(0, start); !nearest.empty();) {
        const auto [negated, node] = nearest.top();
        nearest.pop();
        if (node == start && via[start] != kNone) break;
        program_.space().ticks += 10 + std::ssize(network_.after[node]);
        for (const int32_t arc : network_.after[node]) {
          const int32_t head = network_.after[arc][0];
          const double total = std::max(1 - presence_[arc], 1e-9) - negated;
          if (head < start || total >= absence[head]) continue;
          absence[head] = total;
          via[head] = arc;
          nearest.emplace(-total, head);
        }
      }
      std::map<int32_t, Value> factors;
      for (int32_t arc = via[start]; arc != kNone && factors.emplace(arc, 1).second;)
        arc = via[network_.before[arc][0]];
      if (!factors.empty()) add_cut(factors, std::ssize(factors) - 1);
    }
  }

 private:
  static constexpr double kLeastViolation = 1e-3;

  // Pipes come in pairs, each the reverse of the other.
  struct Pipe {
    int32_t to;
    double room;
  };

  static int32_t entry_of(int32_t v) { return 2 * v; }
  static int32_t exit_of(int32_t v) { return 2 * v + 1; }
  int32_t spring() const { return 2 * network_.size(); }
  double needed_by(int32_t node) const {
    return presence_[node] + (source_ == kNone ? 0 : presence_[source_] - 1);
  }
  bool is_near(int32_t junction) const { return toward_[junction] != kNone; }

  void build_pipes() {
    pipes_at_.resize(spring() + 1);
    const auto add = [&](int32_t from, int32_t to, double room) {
      for (const int32_t junction : {from, to}) {
        pipes_at_[junction].push_back(static_cast<int32_t>(empty_pipes_.size()));
        empty_pipes_.push_back(junction == from ? Pipe{to, room} : Pipe{from, 0});
      }
    };
    for (int32_t v = 0; v < network_.size(); ++v) {
      inner_pipes_.push_back(empty_pipes_.size());
      // A trickle through absent vertices makes the cut with the fewest of them the least.
      add(entry_of(v), exit_of(v), presence_[v] + 1e-5);
      for (const int32_t next : network_.after[v]) add(exit_of(v), entry_of(next), kInfinity);
      if (v >= network_.first_root || v == source_)
        add(spring(), v == source_ ? exit_of(v) : entry_of(v), kInfinity);
    }
    program_.space().ticks += 30 * network_.size();
  }

  // After each cut its vertices count as present, which gives another, further out (Koch and Martin, 1998).
  void cut_off(int32_t target) {
    std::vector<Pipe> pipes = empty_pipes_;
    double missing = needed_by(target);
    for (int64_t count = 0; count < program_.space().tuning.most_nested_cuts && !fill(target, pipes, missing);
         ++count) {
      std::map<int32_t, Value> factors{{target, 1}};
      if (source_ != kNone) factors[source_] = 1;
      for (int32_t v = 0; v < network_.size(); ++v) {
        if (!is_near(exit_of(v)) || is_near(entry_of(v))) continue;
        factors[v] = -1;
        pipes[inner_pipes_[v]].room = 1;
      }
      add_cut(factors, source_ == kNone ? 0 : 1);
    }
  }

  // Returns whether enough flows to the target. If not, `is_near` is the side of the cut that has it.
  bool fill(int32_t target, std::vector<Pipe>& pipes, double& missing) {
    while (missing > kLeastViolation) {
      toward_.assign(spring() + 1, kNone);
      std::vector<int32_t> reached{entry_of(target)};
      toward_[reached[0]] = 0;
      for (size_t i = 0; i < reached.size() && !is_near(spring()); ++i) {
        for (const int32_t back : pipes_at_[reached[i]]) {
          if (pipes[back ^ 1].room < 1e-9 || is_near(pipes[back].to)) continue;
          toward_[pipes[back].to] = back ^ 1;
          reached.push_back(pipes[back].to);
        }
      }
      program_.space().ticks += network_.size() / 2 + 4 * std::ssize(reached);
      if (!is_near(spring())) return false;
      double amount = missing;
      for (int32_t at = spring(); at != reached[0]; at = pipes[toward_[at]].to)
        amount = std::min(amount, pipes[toward_[at]].room);
      for (int32_t at = spring(); at != reached[0]; at = pipes[toward_[at]].to) {
        pipes[toward_[at]].room -= amount;
        pipes[toward_[at] ^ 1].room += amount;
      }
      missing -= amount;
    }
    return true;
  }

  // The vertices' presence, times the factors, adds up to at most the side.
  void add_cut(const std::map<int32_t, Value>& factors, Value side) {
    std::map<int32_t, Value> sums;
    for (const auto& [v, factor] : factors) {
      const Link& link = relaxed_.presence[v];
      side -= factor * static_cast<Value>(link.offset);
      if (link.sign != 0) sums[link.column] += factor * static_cast<Value>(link.sign);
    }
    Row& cut = found_.emplace_back(Row{{}, {-kLargest, side}});
    for (const auto& [column, coefficient] : sums) {
      if (coefficient != 0) cut.terms.push_back({column, coefficient});
    }
  }

  Program& program_;
  const RelaxedNetwork& relaxed_;
  const PresenceGraph& network_;
  std::vector<Row>& found_;
  int64_t tick_limit_;
  std::vector<double> presence_;
  int32_t source_ = kNone;
  std::vector<Pipe> empty_pipes_;
  std::vector<size_t> inner_pipes_;  // By vertex.
  std::vector<std::vector<int32_t>> pipes_at_;
  std::vector<int32_t> toward_;  // By junction: the pipe that leads on to the target.
};

}  // namespace

void separate_network(Program& program, const RelaxedNetwork& relaxed, std::vector<Row>& found) {
  if (relaxed.network->node_count == 0) return;
  NetworkCuts cuts(program, relaxed, found);
  if (relaxed.network->rule == PresenceGraph::Rule::Acyclic) {
    cuts.separate_cycles();
  } else {
    cuts.separate_unreached();
  }
}

}  // namespace tauten::lp

// A directed graph in which each vertex has a Boolean that says whether it is present. A model's nodes, its
// arcs and its choices of a root are all vertices here, so that one rule serves for all of them.
#pragma once

#include <span>
#include <vector>

#include "core/types.hpp"

namespace tauten {

struct PresenceGraph {
  // Reachable: a path of present vertices leads from a root to each present node. Connected: the same from
  // any one present node, for arcs that go both ways. Acyclic: no cycle is present.
  enum class Rule : uint8_t { Reachable, Connected, Acyclic };

  // The nodes count from zero, and are the first vertices. Then come the arcs, and then the roots.
  PresenceGraph(Rule rule, std::vector<View> nodes, std::span<const Value> tails,
                std::span<const Value> heads, std::span<const View> arcs, std::span<const View> roots)
      : rule(rule),
        node_count(static_cast<int32_t>(nodes.size())),
        present(std::move(nodes)),
        after(node_count),
        before(node_count) {
    for (size_t i = 0; i < arcs.size(); ++i) {
      const int32_t arc = add_vertex(arcs[i]);
      link(static_cast<int32_t>(tails[i]), arc);
      link(arc, static_cast<int32_t>(heads[i]));
    }
    first_root = size();
    for (size_t i = 0; i < roots.size(); ++i) link(add_vertex(roots[i]), static_cast<int32_t>(i));
  }

  int32_t size() const { return static_cast<int32_t>(present.size()); }

  Rule rule;
  int32_t node_count;
  int32_t first_root = 0;
  std::vector<View> present;
  std::vector<std::vector<int32_t>> after;
  std::vector<std::vector<int32_t>> before;

 private:
  int32_t add_vertex(View is_present) {
    present.push_back(is_present);
    after.emplace_back();
    before.emplace_back();
    return size() - 1;
  }
  void link(int32_t from, int32_t to) {
    after[from].push_back(to);
    before[to].push_back(from);
  }
};

}  // namespace tauten

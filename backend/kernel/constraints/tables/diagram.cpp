#include "constraints/tables/diagram.hpp"

#include <algorithm>
#include <map>

#include "core/sorting.hpp"

namespace tauten {

Diagram::Diagram(std::span<const Value> rows, size_t arity, const Lookout& lookout)
    : edges(arity), node_counts(arity) {
  // One for each distinct beginning, with the node that it leads to.
  struct Path {
    std::span<const Value> values;
    Value node;
  };
  std::vector<Path> paths;
  for (size_t start = 0; start < rows.size(); start += arity)
    paths.push_back({rows.subspan(start, arity), 0});
  std::ranges::sort(paths, looking(lookout, std::ranges::lexicographical_compare), &Path::values);
  std::vector<std::pair<Value, Value>> exits;
  for (size_t column = arity; column-- > 0;) {
    std::map<std::vector<std::pair<Value, Value>>, Value> nodes;
    size_t kept = 0;
    for (size_t i = 0; i < paths.size();) {
      const std::span<const Value> beginning = paths[i].values.first(column);
      for (exits.clear(); i < paths.size() && std::ranges::equal(paths[i].values.first(column), beginning);
           ++i) {
        if (exits.empty() || exits.back().first != paths[i].values[column])
          exits.emplace_back(paths[i].values[column], paths[i].node);
      }
      lookout.after(50 * std::ssize(exits));
      const auto [node, is_new] = nodes.try_emplace(exits, std::ssize(nodes));
      paths[kept++] = {beginning, node->second};
      if (!is_new) continue;
      for (const auto& [value, next] : exits)
        edges[column].insert(edges[column].end(), {node->second, value, next});
    }
    paths.resize(kept);
    node_counts[column] = std::ssize(nodes);
    size += std::ssize(edges[column]);
  }
}

}  // namespace tauten

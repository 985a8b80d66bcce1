// A table as a reduced decision diagram (Cheng and Yap, 2010): rows that share a beginning share its edges,
// and beginnings that have the same endings share a node. It takes one sort of the rows.
#pragma once

#include <span>
#include <vector>

#include "core/lookout.hpp"
#include "core/types.hpp"

namespace tauten {

struct Diagram {
  Diagram(std::span<const Value> rows, size_t arity, const Lookout& lookout);

  // For each column, its edges one after another: a node, a value, and a node of the next layer. Nodes count
  // from zero in each layer.
  std::vector<std::vector<Value>> edges;
  std::vector<Value> node_counts;  // Before each column.
  int64_t size = 0;                // Of all the edges together.
};

}  // namespace tauten

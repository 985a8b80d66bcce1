// Fail-first orders for revisions (Paparrizou, 2013, section 4.4). The thesis numbers the places where one
// can apply: H1 the queue, H2 a variable's neighbours, H3 the third variables of a pair, H4 the triangles
// that may have lost a witness, and H5 the third variables when seeking a support after such a loss.
#pragma once

#include "core/graph.hpp"
#include "core/store.hpp"

namespace tauten {

// Matches `Settings.queue_order`.
enum class Order : uint8_t { Fifo, Dom, DeletionRatio, WDeg, DomOverWDeg };

struct Ordering {
  Order order = Order::Fifo;
  unsigned places = 0;  // Bit i - 1 stands for Hi.

  bool applies_at(int place) const { return order != Order::Fifo && ((places >> (place - 1)) & 1) != 0; }

  // The least comes first. `weight` is that of the constraints through which the variable is reached.
  double key(const Store& store, const ConstraintGraph& graph, Var var, int64_t weight) const {
    const auto size = static_cast<double>(store.size({var}));
    if (order == Order::Dom) return size;
    if (order == Order::WDeg) return -static_cast<double>(weight);
    if (order == Order::DomOverWDeg) return size / static_cast<double>(1 + graph.weighted_degree(var));
    return size /
           (static_cast<double>(store.root_max({var})) - static_cast<double>(store.root_min({var})) + 1);
  }
};

}  // namespace tauten

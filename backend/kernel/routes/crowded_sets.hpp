// Sets of customers that a fractional point leaves by too few routes: one at least (Dantzig, Fulkerson and
// Johnson, 1954), and enough for their demand (Laporte and Nobert, 1983). A set is grown from each customer, by
// the most tightly connected. About the square of the customers, on a sparse point.
#pragma once

#include "routes/matrix.hpp"

namespace tauten::routes {

struct Edge {
  int32_t from;
  int32_t to;  // The same, for how much of the customer is skipped.
  double value;
};

// For each seed, the set whose cut is the most violated, if any is.
std::vector<std::vector<int32_t>> crowded_sets(std::span<const Edge> edges, std::span<const Value> demands, Value capacity, Effort& effort);

}  // namespace tauten::routes

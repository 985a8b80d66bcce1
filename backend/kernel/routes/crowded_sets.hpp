// Sets of customers that a fractional point leaves by too few routes: one at least (Dantzig, Fulkerson and
// Johnson, 1954), enough for their demand (Laporte and Nobert, 1983), and two if no one path can serve them
// in time (Kohl et al., 1999). A set is grown from each customer, by the most tightly connected. About the
// square of the customers on a sparse point, and a short search for each new set that might need two.
#pragma once

#include <unordered_map>

#include "routes/fleet.hpp"

namespace tauten::routes {

struct Edge {
  int32_t from;
  int32_t to;  // The same, for how much of the customer is skipped.
  double value;
};

class CrowdedSets {
 public:
  struct Set {
    std::vector<int32_t> members;
    Value routes;
  };

  // Only the fleet's costs and quantities are read. Without any, it looks for no path.
  CrowdedSets(Fleet fleet, std::span<const Value> demands, Value capacity, const Lookout& lookout)
      : fleet_(std::move(fleet)),
        demands_(demands.begin(), demands.end()),
        capacity_(capacity),
        effort_{lookout} {}

  // For each seed, the set whose cut is the most violated, if any is.
  std::vector<Set> find(std::span<const Edge> edges);
  int64_t ticks() const { return effort_.ticks; }

 private:
  bool has_no_path(std::span<const int32_t> members);
  bool may_go_on(size_t visited, int64_t tick_limit);

  Fleet fleet_;
  std::vector<Value> demands_;
  Value capacity_;
  Effort effort_;
  std::unordered_map<uint64_t, std::vector<int32_t>>
      known_;  // By a hash: the set if it has no path, or else nothing.
  std::vector<int32_t> path_;
  std::vector<Value> amounts_;      // By place on the path, then quantity.
  std::vector<Value> least_rises_;  // By customer, then quantity: from another of the set.
};

}  // namespace tauten::routes

// condition -> sum of a[i] * x[i] <= bound, at bounds consistency (Harvey and Schimpf, 2002), and the same
// with != once all terms but one are fixed.
//
// The store keeps the slack current, and wakes the propagator only when some term could exceed it. Terms are
// ordered by how far they can reach, so a run stops at the first that is safe. Explanations are lazy and
// spend whatever slack is spare on dropping and weakening bounds.
#pragma once

#include <vector>

#include "core/space.hpp"

namespace tauten {

struct Term {
  Wide coefficient;  // Positive: the sign is in the Var.
  Var var;
};

// `fits_64_bits` promises that no partial sum, nor the bound, exceeds 2^61 in magnitude.
void add_linear_at_most(Space& space, const std::vector<Term>& terms, Wide bound, Lit condition,
                        bool fits_64_bits);
// A redundant inequality that the constraint `scope` and another add up to. It is woken by the variables in
// `revised`, and prunes only those; if that is empty, by and for all of its own. `revised` is sorted.
void add_combined_sum(Space& space, const std::vector<Term>& terms, Wide bound, int32_t scope,
                      const std::vector<Var>& revised);
void add_linear_differs(Space& space, const std::vector<Term>& terms, Wide value, Lit condition);

}  // namespace tauten

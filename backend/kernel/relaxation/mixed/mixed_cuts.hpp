// Mixed-integer rounding cuts for a program with reals (Marchand and Wolsey, 2001): add up a few rows, or
// those of the tableau, measure each real from a bound of its own or one that an integer sets, and round.
// That covers flow covers on single nodes. Mixing the sums along a path gives the inequalities of lot sizing.
// Quadratic in the sum, at the root.
#pragma once

#include "relaxation/program.hpp"

namespace tauten::lp {

// Returns how many it added.
int64_t add_mixed_cuts(Program& program, Random& random);

}  // namespace tauten::lp

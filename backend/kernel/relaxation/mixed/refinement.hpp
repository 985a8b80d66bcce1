// Corrects a sum of rows until the columns that should cancel do so to over a thousand bits, by iterative
// refinement with exact residuals (Wilkinson, 1963). What is then left of such a column is nothing, whatever
// double the column takes, so it needs no bounds. It costs about thirty solves with the basis.
//
// A coefficient is read as the short decimal or the simple fraction that it stands for. Otherwise 0.1 and 0.3
// would not cancel with 0.3 and 0.9.
#pragma once

#include "relaxation/mixed/bounded_sum.hpp"
#include "relaxation/program.hpp"

namespace tauten::lp {

// `sums` has each column's coefficient, and then each row's multiplier. Returns false, and leaves them
// spoilt, if the corrections do not converge.
bool refine(Program& program, bool uses_costs, std::span<BoundedSum> sums);

}  // namespace tauten::lp

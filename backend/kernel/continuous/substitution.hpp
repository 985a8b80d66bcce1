// Mends a point by working out each variable that an equation defines, arguments first. Where the functions
// only make up the objective, that gives a solution with no linear program.
//
// The order comes from peeling off variables that are in one equation only, as in the triangular phase of a
// factorisation (Orchard-Hays, 1968). It takes n log n, and each use is linear.
#pragma once

#include "continuous/step.hpp"

namespace tauten::real {

class Substitution {
 public:
  Substitution() = default;
  // For the equations that hold under the present integers.
  Substitution(const Reals& reals, const Point& point, std::optional<View> objective);

  // Leaves the iterate as it is, unless that makes it better.
  void mend(const Reals& reals, const Region& region, Iterate& iterate) const;

 private:
  std::vector<std::pair<const Constraint*, int32_t>> order_;  // Each with the index of what it defines.
};

}  // namespace tauten::real

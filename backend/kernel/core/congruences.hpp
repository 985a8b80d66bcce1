// Equations on wide domains, solved over the integers when their bounds are seen to creep.
//
// With x = 2y and x = 2z + 1, bounds rise a step at a time for as long as the domains are wide. So the
// equations around a creeping variable are put in Hermite form (Schrijver, 1986, chapter 5), which eliminates
// the wide variables and leaves congruences on the rest. One that cannot hold is a failure; those on the
// creeping variable alone move its bounds at once to the next value that fits them all. Cubic in the few
// equations that are taken.
#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "core/types.hpp"

namespace tauten {

class Space;

// condition -> the sum equals the total, modulo `modulus` once that is fixed. A modulus of zero is exact.
struct Equation {
  std::vector<std::pair<Var, Wide>> terms;
  Wide total;
  Lit condition;
  View modulus;
};

class Congruences {
 public:
  // At the root. It is kept only if it has wide variables.
  void add(const Space& space, Equation equation);
  // Returns false on failure. Sets `culprit` to a narrow variable if it has to be fixed to tell more.
  bool examine(Space& space, Var creeping, Var& culprit);

 private:
  std::vector<const Equation*> gather(const Space& space, Var creeping);

  std::vector<Equation> equations_;
  std::unordered_map<Var, std::vector<size_t>> equations_on_;
  size_t indexed_ = 0;
};

}  // namespace tauten

// Vivification of learnt clauses (Luo, Li, Xiao, Manyà and Lü, 2017): falsify a clause's literals one by one,
// and if propagation fails early, or settles a later one, keep only the literals that took part. One clause
// costs a propagation for each literal, so it is rationed to a share of all the ticks.
#pragma once

#include <vector>

#include "core/analysis.hpp"

namespace tauten {

class Vivifier {
 public:
  Vivifier(Space& space, Analysis& analysis) : space_(space), analysis_(analysis) {}

  // At the root's fixpoint. Tries one clause, unless none is due. The root may then need propagating.
  bool step();
  int64_t removed_literals() const { return removed_literals_; }

 private:
  std::vector<Lit> needed_part(const std::vector<Lit>& literals);

  Space& space_;
  Analysis& analysis_;
  int64_t ticks_spent_ = 0;
  int64_t removed_literals_ = 0;
};

}  // namespace tauten

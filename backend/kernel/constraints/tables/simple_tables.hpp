// Two propagators that look at tuples one by one, and need no masks. Both reach generalised arc consistency
// in O(arity * tuples) a run.
//
// STR2 (Lecoutre, 2011) keeps a list of the valid tuples of a positive table, and checks only the columns
// that changed or still lack supports. For a negative table, a value goes when its valid forbidden tuples are
// as many as the combinations of the other variables (Li, Liang, Guo and Li, 2013).
#pragma once

#include "constraints/tables/relation.hpp"

namespace tauten {

Propagator& add_tabular_reduction(Space& space, std::shared_ptr<const TupleTable> table);
// `rows` holds distinct tuples of values of the distinct `variables`.
void add_negative_table(Space& space, std::vector<Var> variables, std::vector<Value> rows);

}  // namespace tauten

// Generalised arc consistency on a table whose columns have many values, where masks would be mostly zeros.
// Each value watches one row, as an edge of a diagram's layer does in Gange, Stuckey and Szymanek (2011).
//
// A run visits the rows of the values that have gone or, if they are fewer, those of one column's values that
// are left. A reason names a fixed column if it can, and then has to account only for that value's rows.
#pragma once

#include <memory>

#include "constraints/tables/indexed_rows.hpp"
#include "core/space.hpp"

namespace tauten {

void add_watched_table(Space& space, std::vector<View> views, std::shared_ptr<const IndexedRows> rows);

}  // namespace tauten

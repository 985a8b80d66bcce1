% Each constraint lists the tuples that it allows.

include "table.mzn";
include "relations.mzn";

constraint forall (r in Relation) (
  let { array [int, int] of int: allowed = rows_of(r) } in
  forall (c in index_set(relation) where relation[c] = r) (table(scope_of(c), allowed))
);

solve satisfy;

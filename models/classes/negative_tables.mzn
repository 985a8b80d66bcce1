% Each constraint lists the tuples that it forbids.

include "tauten.mzn";
include "relations.mzn";

constraint forall (r in Relation) (
  let { array [int, int] of int: forbidden = rows_of(r) } in
  forall (c in index_set(relation) where relation[c] = r) (negative_table(scope_of(c), forbidden))
);

solve satisfy;

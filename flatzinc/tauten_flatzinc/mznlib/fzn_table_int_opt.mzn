include "tauten_optional.mzn";

% An absent value, on either side, matches any other.
predicate tauten_matches(var opt int: x, opt int: cell) =
  if absent(cell) then true else absent(x) \/ tauten_value_of(x) = deopt(cell) endif;

% Unlike the standard form, this one can be reified.
predicate fzn_table_int_opt(array[int] of var opt int: xs, array[int, int] of opt int: tuples) =
  exists(row in index_set_1of2(tuples))(forall(i in index_set(xs))(tauten_matches(xs[i], tuples[row, i])));

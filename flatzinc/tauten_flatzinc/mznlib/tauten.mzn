% Constraints and annotations that Tauten has beyond MiniZinc's own. Use them with: include "tauten.mzn";

include "fzn_table_int_reif.mzn";

% On a constraint between two variables: keep it max-restricted path consistent with its neighbours.
annotation path_consistency;
% On a table or a sum: keep it pairwise consistent with those that share two or more variables with it.
annotation pairwise_consistency;
% On any constraint: at every node, try each value of its variables, and drop those that fail at once.
annotation singleton_consistency;

predicate tauten_negative_table_int(array[int] of var int: xs, array[int] of int: rows);
predicate tauten_negative_table_int_reif(array[int] of var int: xs, array[int] of int: rows, var bool: b) =
  fzn_table_int_reif(xs, array2d(1..length(rows) div length(xs), 1..length(xs), rows), not b);

% The variables together take none of the rows.
predicate negative_table(array[int] of var int: xs, array[int, int] of int: rows) =
  if card(index_set_1of2(rows)) = 0 then true
  elseif length(xs) = 0 then false
  else
    assert(card(index_set_2of2(rows)) = length(xs), "negative_table: each row needs a value for every variable")
    /\ tauten_negative_table_int(xs, array1d(rows))
  endif;

% Constraints that Tauten has beyond MiniZinc's own. Use them with: include "tauten.mzn";

predicate tauten_negative_table_int(array[int] of var int: xs, array[int] of int: rows);

% The variables together take none of the rows.
predicate negative_table(array[int] of var int: xs, array[int, int] of int: rows) =
  if card(index_set_1of2(rows)) = 0 then true
  elseif length(xs) = 0 then false
  else
    assert(card(index_set_2of2(rows)) = length(xs), "negative_table: each row needs a value for every variable")
    /\ tauten_negative_table_int(xs, array1d(rows))
  endif;

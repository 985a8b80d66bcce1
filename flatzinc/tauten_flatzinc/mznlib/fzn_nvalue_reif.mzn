include "fzn_nvalue.mzn";

% Unlike the standard form, this one takes an empty array and variables without bounds.
predicate fzn_nvalue_reif(var int: n, array[int] of var int: xs, var bool: b) =
  let { var 0..length(xs): distinct } in tauten_nvalue(distinct, xs) /\ (b <-> n = distinct);

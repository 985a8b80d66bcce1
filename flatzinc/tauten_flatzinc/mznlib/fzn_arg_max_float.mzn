include "tauten_first_equal.mzn";

% Unlike the standard form, this one can be reified, and takes floats without bounds.
predicate fzn_maximum_arg_float(array[int] of var float: xs, var int: idx) =
  if length(xs) = 0 then false else idx = tauten_first_equal(xs, max(xs)) endif;

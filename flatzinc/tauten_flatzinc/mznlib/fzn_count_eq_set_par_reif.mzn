% MiniZinc 2.9.7 and later read this file for every model, and 2.9.3 and earlier never do. So it is where the
% half-reified forms come in: 2.6 uses them in a negated sum too, and then accepts what is no solution.
include "tauten_half_reified.mzn";
include "fzn_increasing_int_opt_reif.mzn";  % For the option that it sets.

predicate fzn_count_eq_set_par_reif(array[int] of var set of int: xs, set of int: value, int: n, var bool: b) =
  b <-> length(xs) - n = sum(x in xs)(bool2int(x != value));

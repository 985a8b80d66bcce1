include "fzn_strictly_increasing_int_opt.mzn";

% The compiler's own half-reified clauses are wrong for a negated `forall` in a sum that must be small. This
% option is new in MiniZinc 2.8, and so is this file, which `globals.mzn` brings in. Before 2.9.7, no file is
% both new enough and read for every model.
mzn_half_reify_clause = false;

predicate fzn_increasing_int_opt_reif(array[int] of var opt int: xs, var bool: b) =
  let {
    array[int] of var int: latest = tauten_latest(array1d(xs));
    array[int] of var bool: seen = tauten_any_so_far(array1d(xs));
  } in
    b <-> forall(i in 2..length(xs))(seen[i - 1] -> latest[i - 1] <= latest[i]);

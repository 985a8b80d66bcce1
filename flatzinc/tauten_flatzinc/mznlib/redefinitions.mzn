% Every base builtin is native. For their half-reified forms, see fzn_count_eq_set_par_reif.mzn.

% MiniZinc 2.6 gives this result no bounds, and then cannot compile its cardinality.
function var set of int: set_symdiff(var set of int: s, var set of int: t) :: promise_total =
  let { var set of ub(s) union ub(t): either; constraint set_symdiff(s, t, either) } in either;

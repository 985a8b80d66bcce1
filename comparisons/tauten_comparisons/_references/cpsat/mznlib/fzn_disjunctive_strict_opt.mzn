include "fzn_disjunctive_opt.mzn";

% What strictness adds is that a task without duration may not lie inside another.
predicate fzn_disjunctive_strict_opt(array [int] of var opt int: s, array [int] of var int: d) =
  let { array [int] of int: tasks = [i | i in index_set(s) where ub(bool2int(occurs(s[i]))) > 0] } in
  fzn_disjunctive_opt(s, d) /\
  forall(i in tasks where lb(d[i]) <= 0, j in tasks where j != i)(
    occurs(s[i]) /\ occurs(s[j]) /\ d[i] = 0 -> deopt(s[i]) <= deopt(s[j]) \/ deopt(s[i]) >= deopt(s[j]) + d[j]);

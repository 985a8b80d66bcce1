include "fzn_cumulative_opt.mzn";

% CP-SAT's presolve turns this into no_overlap.
predicate fzn_disjunctive_opt(array [int] of var opt int: s, array [int] of var int: d) =
  forall(each in d)(each >= 0) /\ fzn_cumulative_opt(array1d(s), array1d(d), [1 | each in d], 1);

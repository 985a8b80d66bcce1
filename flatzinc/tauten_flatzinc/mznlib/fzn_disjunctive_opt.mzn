include "fzn_disjunctive.mzn";

% An absent task takes no time.
predicate fzn_disjunctive_opt(array[int] of var opt int: start, array[int] of var int: duration) =
  fzn_disjunctive([deopt(start[i]) | i in index_set(start)],
                  [occurs(start[i]) * duration[i] | i in index_set(start)]);

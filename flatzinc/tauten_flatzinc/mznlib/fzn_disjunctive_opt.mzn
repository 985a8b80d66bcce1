include "fzn_disjunctive.mzn";
include "tauten_optional.mzn";

% An absent task takes no time, but even its duration may not be negative.
predicate fzn_disjunctive_opt(array[int] of var opt int: start, array[int] of var int: duration) =
  forall(time in duration)(time >= 0) /\
  fzn_disjunctive([tauten_value_of(start[i]) | i in index_set(start)],
                  [occurs(start[i]) * duration[i] | i in index_set(start)]);

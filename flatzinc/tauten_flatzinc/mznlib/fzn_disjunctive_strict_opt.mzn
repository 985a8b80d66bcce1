include "fzn_disjunctive_opt.mzn";

predicate fzn_disjunctive_strict_opt(array[int] of var opt int: start, array[int] of var int: duration) =
  fzn_disjunctive_opt(start, duration) /\
  forall(i, j in index_set(start) where i < j /\ (lb(duration[i]) <= 0 \/ lb(duration[j]) <= 0))(
    absent(start[i]) \/ absent(start[j]) \/
    tauten_value_of(start[i]) + duration[i] <= tauten_value_of(start[j]) \/
    tauten_value_of(start[j]) + duration[j] <= tauten_value_of(start[i]));

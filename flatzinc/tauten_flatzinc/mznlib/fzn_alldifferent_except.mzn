predicate tauten_all_different_except(array[int] of var int: vs, set of int: S);

predicate fzn_alldifferent_except(array[int] of var int: vs, set of int: S) =
  tauten_all_different_except(vs, S);

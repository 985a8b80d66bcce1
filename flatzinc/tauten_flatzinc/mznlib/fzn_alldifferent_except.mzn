predicate tauten_all_different_except(array[int] of var int: vs, set of int: S);

predicate fzn_alldifferent_except(array[int] of var int: xs, set of int: except) =
  tauten_all_different_except(xs, except);

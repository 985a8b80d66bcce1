predicate tauten_disjunctive(array[int] of var int: s, array[int] of var int: d);

predicate fzn_disjunctive(array[int] of var int: start, array[int] of var int: duration) =
  tauten_disjunctive(start, duration);

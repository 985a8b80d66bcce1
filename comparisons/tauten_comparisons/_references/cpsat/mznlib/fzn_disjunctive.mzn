predicate tauten_disjunctive(array [int] of var int: starts, array [int] of var int: durations);

predicate fzn_disjunctive(array [int] of var int: s, array [int] of var int: d) =
  tauten_disjunctive(s, d);

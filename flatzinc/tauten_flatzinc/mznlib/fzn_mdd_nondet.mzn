include "fzn_mdd.mzn";

% The standard form takes the array's indices for levels. Our tables do not need the edges to be deterministic.
predicate fzn_mdd_nondet(array[int] of var int: xs, int: N, array[int] of int: level, int: E,
                         array[int] of int: from, array[int] of set of int: label, array[int] of int: to) =
  fzn_mdd(xs, N, level, E, from, label, to);

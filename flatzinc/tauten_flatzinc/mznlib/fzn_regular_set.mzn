include "tauten_automaton.mzn";

predicate fzn_regular_set(array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d, int: q0,
                          set of int: F) =
  tauten_automaton(xs, Q, S, d, q0, F);

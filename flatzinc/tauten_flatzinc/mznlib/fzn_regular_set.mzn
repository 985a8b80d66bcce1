include "tauten_automaton.mzn";

predicate fzn_regular_set(array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d, int: q0,
                          set of int: F) =
  tauten_automaton(xs, Q, S, d, q0, F);

% MiniZinc 2.10 declares this deprecated spelling for any library that has this file, so it needs a body.
predicate fzn_regular(array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d, int: q0,
                      set of int: F) =
  tauten_automaton(xs, Q, S, d, q0, F);

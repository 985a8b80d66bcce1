include "tauten_automaton.mzn";

% Over a library's own fzn_regular, the standard form has no solution with a value outside the alphabet.
predicate fzn_regular_reif(array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0,
                           set of int: F, var bool: b) =
  tauten_automaton_accepts(xs, Q, 1..S, d, q0, F, b);

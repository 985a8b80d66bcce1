include "fzn_table_int.mzn";

% A state variable between each two symbols, and a table of (state, symbol, next state) at each position. That
% is domain consistent, and nogoods can speak of the states.
predicate tauten_automaton(array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d,
                           int: q0, set of int: F) =
  let {
    array[int] of var int: symbols = array1d(xs);
    array[int, int] of int: delta = array2d(1..Q, 1..card(S), array1d(d));
    array[int] of int: alphabet = [s | s in S];
    array[int] of int: moves =
      [[q, alphabet[k], delta[q, k]][column] | q in 1..Q, k in 1..card(S) where delta[q, k] > 0, column in 1..3];
    array[0..length(xs)] of var 1..Q: state;
  } in
    state[0] = q0 /\ state[length(xs)] in F /\
    forall(i in 1..length(xs))(tauten_table_int([state[i - 1], symbols[i], state[i]], moves));

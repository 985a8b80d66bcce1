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

% Every word needs a run here, so state 0 is kept, and one more symbol stands for all those outside the alphabet.
predicate tauten_automaton_accepts(array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d,
                                   int: q0, set of int: F, var bool: accepts) =
  let {
    int: foreign = max(S) + 1;
    array[int] of var int: symbols = [if x in S then x else foreign endif | x in xs];
    array[int] of int: moves =
      [[q, s, if q = 0 \/ s = foreign then 0 else d[q, s] endif][column]
       | q in 0..Q, s in S union {foreign}, column in 1..3];
    array[0..length(xs)] of var 0..Q: state;
  } in
    state[0] = q0 /\ (accepts <-> state[length(xs)] in F) /\
    forall(i in 1..length(xs))(tauten_table_int([state[i - 1], symbols[i], state[i]], moves));

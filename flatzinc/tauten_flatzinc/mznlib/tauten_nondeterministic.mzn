include "fzn_table_int.mzn";

% The tables of `regular`, where a state and a symbol may have several next states.
predicate tauten_some_run(array[int] of var int: xs, int: Q, set of int: S, array[int, int] of set of int: d,
                          int: q0, set of int: F) =
  let {
    array[int] of int: moves =
      [[q, s, next][column] | q in 1..Q, s in S, next in tauten_next_states(d, q, s), column in 1..3];
    array[0..length(xs)] of var 1..Q: state;
  } in
    state[0] = q0 /\ state[length(xs)] in F /\
    forall(i in 1..length(xs))(tauten_table_int([state[i - 1], array1d(xs)[i], state[i]], moves));

% One run that fails refutes nothing, so this follows all the states that a prefix can lead to.
predicate tauten_some_run_accepts(array[int] of var int: xs, int: Q, set of int: S,
                                  array[int, int] of set of int: d, int: q0, set of int: F, var bool: accepts) =
  let {
    array[int, int] of set of int: symbols =
      array2d(1..Q, 1..Q, [{s | s in S where next in tauten_next_states(d, q, s)} | q, next in 1..Q]);
    array[0..length(xs), 1..Q] of var bool: is_reached;
  } in
    forall(q in 1..Q)(is_reached[0, q] = (q = q0)) /\
    forall(i in 1..length(xs), next in 1..Q)(
      is_reached[i, next] <->
        exists(q in 1..Q where symbols[q, next] != {})(is_reached[i - 1, q] /\ array1d(xs)[i] in symbols[q, next])) /\
    (accepts <-> exists(q in F)(is_reached[length(xs), q]));

% MiniZinc 2.10 numbers the states from 1, but may leave the rows as the model numbered them.
function set of int: tauten_next_states(array[int, int] of set of int: d, int: q, int: s) =
  d[min(index_set_1of2(d)) + q - 1, s];

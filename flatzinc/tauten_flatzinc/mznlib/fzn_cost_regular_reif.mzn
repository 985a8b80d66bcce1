include "fzn_table_int.mzn";

% Every word needs a run here, so state 0 is kept, and the two symbols beside the alphabet stand for all others.
predicate fzn_cost_regular_reif(array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0,
                                set of int: F, array[int, int] of int: cost, var int: total_cost, var bool: b) =
  let {
    array[int] of var int: symbols = [max(0, min(S + 1, x)) | x in xs];
    array[int] of int: moves =
      [(if q > 0 /\ s in 1..S then [q, s, d[q, s], cost[q, s]] else [q, s, 0, 0] endif)[column]
       | q in 0..Q, s in 0..S + 1, column in 1..4];
    array[0..length(xs)] of var 0..Q: state;
    array[1..length(xs)] of var array2set(array1d(cost)) union {0}: paid;
  } in
    state[0] = q0 /\ (b <-> state[length(xs)] in F /\ total_cost = sum(paid)) /\
    forall(i in 1..length(xs))(tauten_table_int([state[i - 1], symbols[i], state[i], paid[i]], moves));

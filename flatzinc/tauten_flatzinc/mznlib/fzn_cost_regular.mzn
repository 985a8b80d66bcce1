include "fzn_table_int.mzn";

% The tables of `regular`, with the cost of each move as one more column.
predicate fzn_cost_regular(array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0,
                           set of int: F, array[int, int] of int: cost, var int: total_cost) =
  let {
    array[int] of int: moves =
      [[q, s, d[q, s], cost[q, s]][column] | q in 1..Q, s in 1..S where d[q, s] > 0, column in 1..4];
    array[0..length(xs)] of var 1..Q: state;
    array[1..length(xs)] of var array2set(array1d(cost)): paid;
  } in
    state[0] = q0 /\ state[length(xs)] in F /\ total_cost = sum(paid) /\
    forall(i in 1..length(xs))(tauten_table_int([state[i - 1], array1d(xs)[i], state[i], paid[i]], moves));

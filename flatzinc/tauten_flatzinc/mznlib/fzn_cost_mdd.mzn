include "fzn_cost_mdd_reif.mzn";
include "fzn_table_int.mzn";

% The tables of `mdd`, with the cost of each edge as one more column.
predicate fzn_cost_mdd(array[int] of var int: xs, int: N, array[int] of int: level, int: E,
                       array[int] of int: from, array[int] of set of int: label, array[int] of int: cost,
                       array[int] of int: to, var int: total_cost) =
  if tauten_has_infinite_label(label) then fzn_cost_mdd_reif(xs, N, level, E, from, label, cost, to, total_cost, true)
  else
    let {
      array[0..length(xs)] of var 0..N: node;
      array[1..length(xs)] of var array2set(cost) union {0}: paid;
    } in
      node[0] = 1 /\ node[length(xs)] = 0 /\ total_cost = sum(paid) /\
      forall(i in 1..length(xs))(
        tauten_table_int(
          [node[i - 1], array1d(xs)[i], node[i], paid[i]],
          [[from[e], value, to[e], cost[e]][column]
           | e in 1..E where level[from[e]] = i, value in label[e], column in 1..4]))
  endif;

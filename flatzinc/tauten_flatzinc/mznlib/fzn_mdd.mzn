include "fzn_mdd_nondet_reif.mzn";
include "fzn_table_int.mzn";

% A node variable at each level, and a table of (node, value, next node) between each two. Node 0 is the end.
predicate fzn_mdd(array[int] of var int: xs, int: N, array[int] of int: level, int: E,
                  array[int] of int: from, array[int] of set of int: label, array[int] of int: to) =
  if tauten_has_infinite_label(label) then fzn_mdd_nondet_reif(xs, N, level, E, from, label, to, true)
  else
    let {
      array[int] of var int: values = array1d(xs);
      array[0..length(xs)] of var 0..N: node;
    } in
      node[0] = 1 /\ node[length(xs)] = 0 /\
      forall(i in 1..length(xs))(
        tauten_table_int(
          [node[i - 1], values[i], node[i]],
          [[from[e], value, to[e]][column] | e in 1..E where level[from[e]] = i, value in label[e], column in 1..3]))
  endif;

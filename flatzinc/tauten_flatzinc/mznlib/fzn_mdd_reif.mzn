include "fzn_mdd_nondet_reif.mzn";
include "fzn_table_int.mzn";

% The standard form takes the array's indices for levels. Here every word has a path: node -1 takes those that
% find no edge, and one more value stands for all those that no edge of the level has.
predicate fzn_mdd_reif(array[int] of var int: xs, int: N, array[int] of int: level, int: E,
                       array[int] of int: from, array[int] of set of int: label, array[int] of int: to,
                       var bool: b) =
  if tauten_has_infinite_label(label) then fzn_mdd_nondet_reif(xs, N, level, E, from, label, to, b)
  else
    let { array[0..length(xs)] of var -1..N: node } in
      node[0] = 1 /\ (b <-> node[length(xs)] = 0) /\
      forall(i in 1..length(xs))(
        let {
          set of int: edges = {e | e in 1..E where level[from[e]] = i};
          set of int: known = array_union([label[e] | e in edges]);
          int: foreign = max(known union {0}) + 1;
          var int: x = array1d(xs)[i];
        } in
          tauten_table_int(
            [node[i - 1], if x in known then x else foreign endif, node[i]],
            [[from[e], value, to[e]][column] | e in edges, value in label[e], column in 1..3] ++
            [[n, value, -1][column]
             | n in {-1} union {m | m in 1..N where level[m] = i},
               value in (known union {foreign}) diff array_union([label[e] | e in edges where from[e] = n]),
               column in 1..3]))
  endif;

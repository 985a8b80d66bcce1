% The standard form takes the array's indices for levels.
predicate fzn_mdd_reif(array[int] of var int: xs, int: N, array[int] of int: level, int: E,
                       array[int] of int: from, array[int] of set of int: label, array[int] of int: to,
                       var bool: b) =
  let {
    array[int] of var int: values = array1d(xs);
    array[0..N] of var bool: reached;
  } in
    reached[1] /\ (b <-> reached[0]) /\
    forall(node in 0..N where node != 1)(
      reached[node] <-> exists(e in 1..E where to[e] = node)(reached[from[e]] /\ values[level[from[e]]] in label[e]));

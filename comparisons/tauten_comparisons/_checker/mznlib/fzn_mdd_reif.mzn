% The standard form takes the array's indices for levels.
predicate fzn_mdd_reif(array [int] of var int: xs, int: N, array [int] of int: level, int: E,
                       array [int] of int: from, array [int] of set of int: label, array [int] of int: to,
                       var bool: b) =
  let { array [0..N] of var bool: accepts } in
    accepts[0] /\ b = accepts[1] /\
    forall(n in 1..N)(
      accepts[n] = exists(e in 1..E where from[e] = n)(array1d(xs)[level[n]] in label[e] /\ accepts[to[e]]));

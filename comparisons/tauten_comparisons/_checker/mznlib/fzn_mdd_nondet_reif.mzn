% The standard form has no solution where the diagram rejects the word.
predicate fzn_mdd_nondet_reif(array [int] of var int: xs, int: N, array [int] of int: level, int: E,
                              array [int] of int: from, array [int] of set of int: label,
                              array [int] of int: to, var bool: b) =
  let { array [0..N] of var bool: finishes } in
    finishes[0] /\ (b <-> finishes[1]) /\
    forall(n in 1..N)(
      finishes[n] <-> exists(e in 1..E where from[e] = n)(array1d(xs)[level[n]] in label[e] /\ finishes[to[e]]));

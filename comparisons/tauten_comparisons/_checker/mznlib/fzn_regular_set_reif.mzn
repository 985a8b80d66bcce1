% Over a library's own fzn_regular, the standard form has no solution with a value outside the alphabet.
predicate fzn_regular_set_reif(array [int] of var int: xs, int: Q, set of int: S, array [int, int] of int: d,
                               int: q0, set of int: F, var bool: b) =
  let { array [0..length(xs), 1..Q] of var bool: is_in } in
    forall(q in 1..Q)(is_in[0, q] = (q = q0)) /\
    forall(i in 1..length(xs), q in 1..Q)(
      is_in[i, q] <-> exists(p in 1..Q)(is_in[i - 1, p] /\ array1d(xs)[i] in {s | s in S where d[p, s] = q})) /\
    (b <-> exists(q in F)(is_in[length(xs), q]));

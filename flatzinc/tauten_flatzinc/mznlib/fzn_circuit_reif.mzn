include "fzn_subcircuit_reif.mzn";

predicate fzn_circuit_reif(array[int] of var int: xs, var bool: b) =
  let { var bool: is_tour } in
    fzn_subcircuit_reif(xs, is_tour) /\ (b <-> is_tour /\ forall(v in index_set(xs))(xs[v] != v));

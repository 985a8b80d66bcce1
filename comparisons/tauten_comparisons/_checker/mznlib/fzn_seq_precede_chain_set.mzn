% The standard form lets no set be empty.
predicate fzn_seq_precede_chain_set(array [int] of var set of int: xs) =
  forall(i in index_set(xs), v in ub(xs[i]) where v > 1)(
    not (v in xs[i]) \/ exists(j in index_set(xs), w in ub(xs[j]) where j < i /\ w >= v - 1)(w in xs[j]));

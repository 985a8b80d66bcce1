% The standard form lets the Boolean be false whatever the sums are.
predicate fzn_sliding_sum_reif(int: low, int: up, int: window_size, array [int] of var int: xs, var bool: b) =
  b <-> forall(i in index_set(xs) where i + window_size - 1 in index_set(xs))(
    let { var int: total = sum(k in 0..window_size - 1)(xs[i + k]) } in low <= total /\ total <= up);

% The standard form may read an absent value as a 0 of the chain.
predicate fzn_value_precede_chain_int_opt(array [int] of int: order, array [int] of var opt int: xs) =
  forall(k in 2..length(order), i in index_set(xs))(
    xs[i] = array1d(order)[k] -> exists(j in index_set(xs) where j < i)(xs[j] = array1d(order)[k - 1]));

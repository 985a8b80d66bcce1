% The standard form lets an item go to the bin after the last.
predicate fzn_bin_packing_capa_opt(array [int] of int: capacity, array [int] of var opt int: bin,
                                   array [int] of int: weight) =
  forall(x in bin)(absent(x) \/ exists(b in index_set(capacity))(x = b)) /\
  forall(b in index_set(capacity))(capacity[b] >= sum(i in index_set(bin))(weight[i] * (bin[i] = b)));

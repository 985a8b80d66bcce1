% The standard form lets an item go to the bin after the last.
predicate fzn_bin_packing_load_opt(array [int] of var int: load, array [int] of var opt int: bin,
                                   array [int] of int: weight) =
  forall(x in bin)(absent(x) \/ exists(b in index_set(load))(x = b)) /\
  forall(b in index_set(load))(load[b] = sum(i in index_set(bin))(weight[i] * (bin[i] = b)));

predicate tauten_bin_packing_load(
  array [int] of var int: loads, int: least_index, array [int] of var int: bins, array [int] of int: weights);

predicate fzn_bin_packing_load(array [int] of var int: load, array [int] of var int: bin, array [int] of int: w) =
  if length(load) = 0 then length(bin) = 0 else tauten_bin_packing_load(load, min(index_set(load)), bin, w) endif;

include "fzn_bin_packing_load.mzn";

predicate fzn_bin_packing_capa(array[int] of int: capacity, array[int] of var int: bin,
                               array[int] of int: weight) =
  if exists(room in capacity)(room < 0) then false
  else
    let { int: total = sum(weight) } in
      % Over the indices: with --keep-paths, equal capacities would be given one variable.
      fzn_bin_packing_load(
        array1d(index_set(capacity),
                [let { var 0..min(capacity[b], total): load } in load | b in index_set(capacity)]),
        bin, weight)
  endif;

include "fzn_bin_packing_load.mzn";

predicate fzn_bin_packing_capa(array[int] of int: capacity, array[int] of var int: bin,
                               array[int] of int: weight) =
  if exists(room in capacity)(room < 0) then false
  else
    let { int: total = sum(weight) } in
      fzn_bin_packing_load(
        array1d(index_set(capacity), [let { var 0..min(room, total): load } in load | room in capacity]),
        bin, weight)
  endif;

include "fzn_global_cardinality.mzn";

predicate fzn_global_cardinality_low_up(array[int] of var int: xs, array[int] of int: cover,
                                        array[int] of int: lbound, array[int] of int: ubound) =
  if exists(i in index_set(cover))(max(lbound[i], 0) > min(ubound[i], length(xs))) then false
  else
    tauten_global_cardinality(
      xs, cover, [let { var max(lbound[i], 0)..min(ubound[i], length(xs)): taken } in taken | i in index_set(cover)])
  endif;

include "tauten_precedes.mzn";

predicate fzn_value_precede_chain_set_reif(array[int] of int: order, array[int] of var set of int: xs,
                                           var bool: b) =
  b <-> forall(k in index_set(order) where k + 1 in index_set(order))(
    tauten_precedes_in_sets(order[k], order[k + 1], xs));

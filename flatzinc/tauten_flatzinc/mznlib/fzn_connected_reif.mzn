include "tauten_graph_shapes.mzn";

predicate fzn_connected_reif(array[int] of int: from, array[int] of int: to, array[int] of var bool: ns,
                             array[int] of var bool: es, var bool: b) =
  b <-> tauten_all_linked(from, to, tauten_last_chosen(ns), ns, es);

include "tauten_graph_shapes.mzn";

predicate fzn_reachable_reif(int: N, int: E, array[int] of int: from, array[int] of int: to, var int: root,
                             array[int] of var bool: ns, array[int] of var bool: es, var bool: b) =
  b <-> tauten_all_linked(from, to, root, ns, es);

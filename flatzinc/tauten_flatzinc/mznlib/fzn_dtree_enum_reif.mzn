include "tauten_graph_shapes.mzn";

predicate fzn_dtree_reif(array[int] of int: from, array[int] of int: to, var int: root,
                         array[int] of var bool: ns, array[int] of var bool: es, var bool: b) =
  b <-> tauten_forms_directed_tree(from, to, root, ns, es);

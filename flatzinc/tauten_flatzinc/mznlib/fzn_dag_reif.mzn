include "tauten_graph_shapes.mzn";

predicate fzn_dag_reif(array[int] of int: from, array[int] of int: to, array[int] of var bool: ns,
                       array[int] of var bool: es, var bool: b) =
  b <-> tauten_forms_dag(from, to, ns, es);

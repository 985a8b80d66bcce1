include "tauten_graphs.mzn";

predicate fzn_dtree(int: N, int: E, array[int] of int: from, array[int] of int: to,
                    var int: root, array[int] of var bool: ns, array[int] of var bool: es) =
  tauten_is_dtree(from, to, tauten_marks(root, index_set(ns)), ns, es);

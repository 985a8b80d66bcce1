include "tauten_graphs.mzn";

predicate fzn_dtree(array[int] of int: from, array[int] of int: to,
                    var int: root, array[int] of var bool: ns, array[int] of var bool: es) =
  tauten_is_dtree(tauten_from_one(from, index_set(ns)), tauten_from_one(to, index_set(ns)),
    tauten_marks(root, index_set(ns)), array1d(ns), array1d(es));

include "tauten_graphs.mzn";

predicate fzn_tree(array[int] of int: from, array[int] of int: to,
                   var int: root, array[int] of var bool: ns, array[int] of var bool: es) =
  ns[root] /\
  tauten_tree(tauten_from_one(from, index_set(ns)), tauten_from_one(to, index_set(ns)),
    array1d(ns), array1d(es));

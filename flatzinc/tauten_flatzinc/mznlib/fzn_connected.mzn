include "reachable.mzn";  % A model may rely on the standard library's including it.
include "tauten_graphs.mzn";

predicate fzn_connected(array[int] of int: from, array[int] of int: to,
                        array[int] of var bool: ns, array[int] of var bool: es) =
  tauten_is_connected(tauten_from_one(from, index_set(ns)), tauten_from_one(to, index_set(ns)),
    array1d(ns), array1d(es));

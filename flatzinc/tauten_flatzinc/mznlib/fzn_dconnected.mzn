include "tauten_graphs.mzn";

predicate fzn_dconnected(array[int] of int: from, array[int] of int: to,
                         array[int] of var bool: ns, array[int] of var bool: es) =
  let { array[1..length(ns)] of var bool: roots } in
    tauten_is_reached(tauten_from_one(from, index_set(ns)), tauten_from_one(to, index_set(ns)),
      roots, array1d(ns), array1d(es));

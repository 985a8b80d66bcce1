include "tauten_graphs.mzn";

predicate fzn_path(array[int] of int: from, array[int] of int: to,
                   var int: source, var int: sink, array[int] of var bool: ns, array[int] of var bool: es) =
  tauten_is_path(tauten_from_one(from, index_set(ns)), tauten_from_one(to, index_set(ns)),
    tauten_marks(source, index_set(ns)),
    tauten_marks(sink, index_set(ns)), array1d(ns), array1d(es));

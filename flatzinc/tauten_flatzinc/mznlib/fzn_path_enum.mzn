include "tauten_graphs.mzn";

predicate fzn_path(array[int] of $$N: from, array[int] of $$N: to,
                   var $$N: s, var $$N: t, array[$$N] of var bool: ns, array[int] of var bool: es) =
  tauten_is_path(tauten_from_one(from, index_set(ns)), tauten_from_one(to, index_set(ns)),
    tauten_marks(s, index_set(ns)), tauten_marks(t, index_set(ns)), array1d(ns), array1d(es));

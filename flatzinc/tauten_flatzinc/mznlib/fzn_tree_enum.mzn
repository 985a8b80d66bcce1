include "tauten_graphs.mzn";

predicate fzn_tree(array[int] of $$N: from, array[int] of $$N: to,
                   var $$N: r, array[$$N] of var bool: ns, array[int] of var bool: es) =
  ns[r] /\
  tauten_is_tree(tauten_from_one(from, index_set(ns)), tauten_from_one(to, index_set(ns)),
    array1d(ns), array1d(es));

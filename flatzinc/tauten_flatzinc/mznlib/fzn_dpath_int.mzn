include "tree.mzn";  % A model may rely on the standard library's including it.
include "tauten_graphs.mzn";

predicate fzn_dpath(int: N, int: E, array[int] of int: from, array[int] of int: to,
                    var int: source, var int: sink, array[int] of var bool: ns, array[int] of var bool: es) =
  tauten_is_dpath(from, to, tauten_marks(source, index_set(ns)),
    tauten_marks(sink, index_set(ns)), ns, es);

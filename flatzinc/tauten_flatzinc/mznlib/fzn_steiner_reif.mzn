include "tauten_graph_shapes.mzn";

predicate fzn_steiner_reif(int: N, int: E, array[int] of int: from, array[int] of int: to, array[int] of int: w,
                           array[int] of var bool: ns, array[int] of var bool: es, var int: weight_bound,
                           var bool: b) =
  b <-> tauten_forms_tree(from, to, tauten_last_chosen(ns), ns, es) /\
        weight_bound = sum(e in 1..E)(w[e] * es[e]);

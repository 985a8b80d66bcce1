include "tauten_graph_shapes.mzn";

% A node leads if no earlier one reaches it. If any node reaches all the others, then the last leader does.
predicate fzn_dconnected_reif(array[int] of int: from, array[int] of int: to, array[int] of var bool: ns,
                              array[int] of var bool: es, var bool: b) =
  let {
    int: n = length(ns);
    array[int] of int: own = array1d(index_set(ns), [k * n | k in 0..n - 1]);
    array[int] of var int: rank = tauten_distances(from, to, es, own);
    array[int] of var bool: leads = array1d(index_set(ns), [ns[v] /\ rank[v] = own[v] | v in index_set(ns)]);
  } in
    b <-> tauten_all_reached(from, to, tauten_last_chosen(leads), ns, es);

% The standard form lets an edge leave a node that is not chosen.
predicate fzn_dag(array [int] of int: from, array [int] of int: to, array [int] of var bool: ns,
                  array [int] of var bool: es) =
  let { array [index_set(ns)] of var 1..length(ns): place } in
    forall(e in index_set(es))(es[e] -> ns[from[e]] /\ ns[to[e]] /\ place[from[e]] < place[to[e]]);

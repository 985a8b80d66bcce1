include "subgraph.mzn";  % A model may rely on the standard library's including it.

% Graphs whose nodes and edges count from 1.
predicate tauten_reachable(array[int] of int: tails, array[int] of int: heads, array[int] of var bool: ns,
                           array[int] of var bool: es, array[int] of var bool: roots);
predicate tauten_connected(array[int] of int: tails, array[int] of int: heads, array[int] of var bool: ns,
                           array[int] of var bool: es);
predicate tauten_acyclic(array[int] of int: tails, array[int] of int: heads, array[int] of var bool: es, int: N);
predicate tauten_tree(array[int] of int: tails, array[int] of int: heads, array[int] of var bool: ns,
                      array[int] of var bool: es);

function array[int] of int: tauten_from_one(array[int] of int: ends, set of int: Node) =
  [end - min(Node) + 1 | end in ends];

function array[int] of var bool: tauten_marks(var int: node, set of int: Node) :: promise_total =
  [node = n | n in Node];

predicate tauten_ends_are_chosen(array[int] of int: tails, array[int] of int: heads, array[int] of var bool: ns,
                                 array[int] of var bool: es) =
  forall(e in index_set(es))((es[e] -> ns[tails[e]]) /\ (es[e] -> ns[heads[e]]));

predicate tauten_is_connected(array[int] of int: tails, array[int] of int: heads, array[int] of var bool: ns,
                              array[int] of var bool: es) =
  tauten_ends_are_chosen(tails, heads, ns, es) /\ exists(ns) /\ tauten_connected(tails, heads, ns, es);

% Exactly one root, as in all that follow.
predicate tauten_is_reached(array[int] of int: tails, array[int] of int: heads, array[int] of var bool: roots,
                            array[int] of var bool: ns, array[int] of var bool: es) =
  tauten_ends_are_chosen(tails, heads, ns, es) /\ sum(roots) = 1 /\
  forall(n in index_set(ns))(roots[n] -> ns[n]) /\ tauten_reachable(tails, heads, ns, es, roots);

predicate tauten_is_entered_once(array[int] of int: heads, array[int] of var bool: roots,
                                 array[int] of var bool: ns, array[int] of var bool: es) =
  forall(n in index_set(ns))(sum(e in index_set(es) where heads[e] = n)(es[e]) + roots[n] = ns[n]);

predicate tauten_is_dtree(array[int] of int: tails, array[int] of int: heads, array[int] of var bool: roots,
                         array[int] of var bool: ns, array[int] of var bool: es) =
  tauten_is_entered_once(heads, roots, ns, es) /\ tauten_is_reached(tails, heads, roots, ns, es);

predicate tauten_is_dpath(array[int] of int: tails, array[int] of int: heads, array[int] of var bool: firsts,
                         array[int] of var bool: lasts, array[int] of var bool: ns, array[int] of var bool: es) =
  tauten_is_entered_once(tails, lasts, ns, es) /\ tauten_is_dtree(tails, heads, firsts, ns, es);

% A chosen edge goes one way.
predicate tauten_is_path(array[int] of int: tails, array[int] of int: heads, array[int] of var bool: firsts,
                         array[int] of var bool: lasts, array[int] of var bool: ns, array[int] of var bool: es) =
  let { array[1..2 * length(es)] of var bool: arcs } in
    tauten_ends_are_chosen(tails, heads, ns, es) /\
    forall(e in index_set(es))(arcs[e] + arcs[e + length(es)] = es[e]) /\
    tauten_is_dpath(tails ++ heads, heads ++ tails, firsts, lasts, ns, arcs);

% What shape the chosen nodes and edges have, in forms that can be reified: they determine every other variable.

% For each node, the least over all nodes of their head start plus the number of chosen edges from there.
function array[int] of var int: tauten_distances(
    array[int] of int: from, array[int] of int: to, array[int] of var bool: es,
    array[int] of var int: start) :: promise_total =
  let {
    int: far = max([0] ++ [ub(each) | each in start]);
    array[index_set(start)] of var 0..far: distance;
    constraint forall(v in index_set(start))(
      distance[v] = min([start[v]] ++ [distance[from[e]] + 1 + far * (1 - es[e])
                                       | e in index_set(es) where to[e] = v /\ from[e] != v]));
  } in distance;

% If none is chosen, this is some node that is not.
function var int: tauten_last_chosen(array[int] of var bool: ns) :: promise_total =
  if length(ns) = 0 then 0
  else let { int: first = min(index_set(ns)) } in first + max(v in index_set(ns))((v - first) * ns[v])
  endif;

predicate tauten_forms_subgraph(array[int] of int: from, array[int] of int: to, array[int] of var bool: ns,
                                array[int] of var bool: es) =
  forall(e in index_set(es))(es[e] -> ns[from[e]] /\ ns[to[e]]);

predicate tauten_all_reached(array[int] of int: from, array[int] of int: to, var int: root,
                             array[int] of var bool: ns, array[int] of var bool: es) =
  let {
    int: n = length(ns);
    array[int] of var int: distance =
      tauten_distances(from, to, es, array1d(index_set(ns), [n * (root != v) | v in index_set(ns)]));
  } in
    tauten_forms_subgraph(from, to, ns, es) /\ exists(v in index_set(ns))(root = v /\ ns[v]) /\
    forall(v in index_set(ns))(ns[v] -> distance[v] < n);

predicate tauten_all_linked(array[int] of int: from, array[int] of int: to, var int: root,
                            array[int] of var bool: ns, array[int] of var bool: es) =
  tauten_all_reached(from ++ to, to ++ from, root, ns, es ++ es);

predicate tauten_forms_directed_tree(array[int] of int: from, array[int] of int: to, var int: root,
                                     array[int] of var bool: ns, array[int] of var bool: es) =
  tauten_all_reached(from, to, root, ns, es) /\ sum(es) + 1 = sum(ns);

predicate tauten_forms_tree(array[int] of int: from, array[int] of int: to, var int: root,
                            array[int] of var bool: ns, array[int] of var bool: es) =
  tauten_all_linked(from, to, root, ns, es) /\ sum(es) + 1 = sum(ns);

function var int: tauten_degree(array[int] of int: ends, array[int] of var bool: es, int: v) =
  sum(e in index_set(es) where ends[e] = v)(es[e]);

predicate tauten_forms_directed_path(array[int] of int: from, array[int] of int: to, var int: source,
                                     var int: sink, array[int] of var bool: ns, array[int] of var bool: es) =
  tauten_forms_directed_tree(from, to, source, ns, es) /\
  forall(v in index_set(ns))(tauten_degree(from, es, v) + (sink = v) = ns[v]);

predicate tauten_forms_path(array[int] of int: from, array[int] of int: to, var int: source, var int: sink,
                            array[int] of var bool: ns, array[int] of var bool: es) =
  tauten_forms_tree(from, to, source, ns, es) /\
  forall(v in index_set(ns))(
    tauten_degree(from, es, v) + tauten_degree(to, es, v) + (source = v) + (sink = v) = 2 * ns[v]);

% For each node, the longest walk into it, up to the number of nodes, which only a cycle can reach.
function array[int] of var int: tauten_depths(
    array[int] of int: from, array[int] of int: to, array[int] of var bool: es, set of int: Node) :: promise_total =
  let {
    int: n = card(Node);
    array[Node] of var 0..n: depth;
    constraint forall(v in Node)(
      depth[v] = min(n, max([0] ++ [depth[from[e]] - n + (n + 1) * es[e] | e in index_set(es) where to[e] = v])));
  } in depth;

predicate tauten_forms_dag(array[int] of int: from, array[int] of int: to, array[int] of var bool: ns,
                           array[int] of var bool: es) =
  tauten_forms_subgraph(from, to, ns, es) /\
  forall(depth in tauten_depths(from, to, es, index_set(ns)))(depth < length(ns));

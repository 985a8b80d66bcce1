% A permutation in which each node that moves leads to each other one.
predicate fzn_subcircuit_reif(array [int] of var int: xs, var bool: b) =
  let {
    set of int: Node = index_set(xs);
    array [0..length(xs), Node, Node] of var bool: leads;
  } in
    forall(i, j in Node)(leads[0, i, j] = (i = j)) /\
    forall(k in 1..length(xs), i, j in Node)(
      leads[k, i, j] <-> i = j \/ exists(next in Node)(xs[i] = next /\ leads[k - 1, next, j])) /\
    (b <-> forall(x in xs)(x in Node) /\ forall(i, j in Node where i < j)(xs[i] != xs[j]) /\
           forall(i, j in Node)(xs[i] = i \/ xs[j] = j \/ leads[length(xs), i, j]));

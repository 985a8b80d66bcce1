include "alldifferent.mzn";  % A model may rely on the standard library's including it.
include "fzn_subcircuit.mzn";

% A walk from the last node that moves must first be back after as many steps as there are such nodes.
predicate fzn_subcircuit_reif(array[int] of var int: xs, var bool: b) =
  if length(xs) = 0 then b
  else
    let {
      set of int: Node = index_set(xs);
      array[int] of var int: next = array1d(Node, [max(min(Node), min(max(Node), x)) | x in xs]);
      var int: moving = sum(v in Node)(next[v] != v);
      array[0..length(xs)] of var Node: walk;
    } in
      walk[0] = max(v in Node)(min(Node) + (v - min(Node)) * (next[v] != v)) /\
      forall(k in 1..length(xs))(walk[k] = next[walk[k - 1]]) /\
      (b <-> forall(x in xs)(x in Node) /\
             forall(k in 1..length(xs))(k > moving \/ (walk[k] = walk[0] <-> k = moving))) /\
      % This is implied. It gives the propagator's strength once the constraint must hold.
      fzn_subcircuit(array1d(Node, [[v, next[v]][1 + b] | v in Node]))
  endif;

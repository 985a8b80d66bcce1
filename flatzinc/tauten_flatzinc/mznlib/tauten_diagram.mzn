% For each edge of a decision diagram, whether some path from the root spells the word up to and with that edge.
function array[int] of var bool: tauten_edges_taken(
    array[int] of var int: xs, array[int] of int: level, array[int] of int: from,
    array[int] of set of int: label, array[int] of int: to) :: promise_total =
  let {
    array[index_set(level)] of var bool: is_reached;
    array[int] of var bool: taken =
      [is_reached[from[e]] /\ array1d(xs)[level[from[e]]] in label[e] | e in index_set(from)];
    constraint forall(v in index_set(level))(
      is_reached[v] <-> v = 1 \/ exists(e in index_set(to) where to[e] = v)(taken[e]));
  } in taken;

% No table can list such a label, so the diagram is stated by its edges.
test tauten_has_infinite_label(array[int] of set of int: label) =
  exists(values in label where values != {})(min(values) = -infinity \/ max(values) = infinity);

% Value precedence in a form that can be reified.
predicate tauten_precedes(int: before, int: after, array[int] of var int: xs) =
  forall(i in index_set(xs))(xs[i] = after -> exists(j in index_set(xs) where j < i)(xs[j] = before));

% A set that has both values, or neither, does not tell them apart.
predicate tauten_precedes_in_sets(int: before, int: after, array[int] of var set of int: xs) =
  forall(i in index_set(xs))(
    (after in xs[i] /\ not (before in xs[i])) ->
      exists(j in index_set(xs) where j < i)(before in xs[j] /\ not (after in xs[j])));

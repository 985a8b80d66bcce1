% Value precedence in a form that can be reified.
predicate tauten_precedes(int: before, int: after, array[int] of var int: xs) =
  forall(i in index_set(xs))(xs[i] = after -> exists(j in index_set(xs) where j < i)(xs[j] = before));

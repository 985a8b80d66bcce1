% The standard form limits the sum of the counts even if the cover repeats a value.
predicate fzn_global_cardinality(array [int] of var int: xs, array [int] of int: cover,
                                 array [int] of var int: count) =
  forall(i in index_set(cover))(sum(x in xs)(x = cover[i]) = count[i]) /\
  (card(array2set(cover)) < length(cover) \/ sum(count) <= length(xs));

% The standard form sums the bounds even if the cover repeats a value.
predicate fzn_global_cardinality_low_up_closed(array [int] of var int: xs, array [int] of int: cover,
                                               array [int] of int: lower_bound,
                                               array [int] of int: upper_bound) =
  forall(x in xs)(x in {value | value in cover}) /\
  forall(i in index_set(cover))(count(x in xs)(x = cover[i]) in lower_bound[i]..upper_bound[i]);

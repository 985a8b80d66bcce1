include "fzn_global_cardinality_low_up.mzn";

% The sums of the bounds say something about the length only if the cover repeats no value.
predicate fzn_global_cardinality_low_up_closed(array[int] of var int: xs, array[int] of int: cover,
                                               array[int] of int: lower_bound,
                                               array[int] of int: upper_bound) =
  let { set of int: values = array2set(cover) } in
    (card(values) < length(cover) \/ length(xs) in sum(lower_bound)..sum(upper_bound)) /\
    forall(x in xs)(x in values) /\ fzn_global_cardinality_low_up(xs, cover, lower_bound, upper_bound);

include "fzn_global_cardinality.mzn";

predicate fzn_global_cardinality_low_up(array[int] of var int: xs, array[int] of int: cover,
                                        array[int] of int: lower_bound, array[int] of int: upper_bound) =
  let {
    array[int] of set of int: allowed =
      [max(lower_bound[i], 0)..min(upper_bound[i], length(xs)) | i in index_set(cover)];
  } in
    if exists(counts in allowed)(card(counts) = 0) then false
    else
      % Over the indices: with --keep-paths, equal limits would be given one variable.
      tauten_global_cardinality(xs, cover, [let { var allowed[k]: taken } in taken | k in index_set(allowed)])
    endif;

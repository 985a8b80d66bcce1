include "bin_packing_load.mzn";

% Absent items go to one more bin. The standard form lets present ones go there too.
predicate fzn_bin_packing_load_opt(array[int] of var int: load, array[int] of var opt int: bin,
                                   array[int] of int: weight) =
  let {
    int: first = if length(load) = 0 then 1 else min(index_set(load)) endif;
    int: spare = first + length(load);
  } in
    forall(place in bin)((place default (spare - 1)) < spare) /\
    bin_packing_load(array1d(first..spare, array1d(load) ++ [sum(weight) - sum(load)]),
                     [place default spare | place in bin], array1d(weight));

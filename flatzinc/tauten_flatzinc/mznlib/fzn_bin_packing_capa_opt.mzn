include "bin_packing_capa.mzn";

% Absent items go to one more bin. The standard form lets present ones go there too.
predicate fzn_bin_packing_capa_opt(array[int] of int: capacity, array[int] of var opt int: bin,
                                   array[int] of int: weight) =
  let {
    int: first = if length(capacity) = 0 then 1 else min(index_set(capacity)) endif;
    int: spare = first + length(capacity);
  } in
    forall(place in bin)((place default (spare - 1)) < spare) /\
    bin_packing_capa(array1d(first..spare, array1d(capacity) ++ [sum(weight)]),
                     [place default spare | place in bin], array1d(weight));

predicate tauten_subcircuit(array[int] of var int: xs, int: least_index);

predicate fzn_subcircuit(array[int] of var int: xs) =
  if length(xs) = 0 then true else tauten_subcircuit(xs, min(index_set(xs))) endif;

predicate tauten_circuit(array[int] of var int: xs, int: least_index);

predicate fzn_circuit(array[int] of var int: xs) =
  if length(xs) = 0 then true else tauten_circuit(xs, min(index_set(xs))) endif;

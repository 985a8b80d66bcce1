predicate tauten_circuit(array [int] of var int: xs, int: least_index);

predicate fzn_circuit(array [int] of var int: x) =
  if length(x) = 0 then true else tauten_circuit(x, min(index_set(x))) endif;

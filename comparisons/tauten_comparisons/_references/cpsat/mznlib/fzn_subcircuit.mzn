predicate tauten_subcircuit(array [int] of var int: xs, int: least_index);

predicate fzn_subcircuit(array [int] of var int: x) =
  if length(x) = 0 then true else tauten_subcircuit(x, min(index_set(x))) endif;

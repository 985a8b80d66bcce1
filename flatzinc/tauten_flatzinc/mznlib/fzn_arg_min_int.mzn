predicate tauten_arg_min(array[int] of var int: xs, int: least_index, var int: i);

predicate fzn_minimum_arg_int(array[int] of var int: xs, var int: i) =
  if length(xs) = 0 then false else tauten_arg_min(xs, min(index_set(xs)), i) endif;

predicate tauten_arg_max(array[int] of var int: xs, int: least_index, var int: i);

predicate fzn_maximum_arg_int(array[int] of var int: xs, var int: i) =
  if length(xs) = 0 then false else tauten_arg_max(xs, min(index_set(xs)), i) endif;

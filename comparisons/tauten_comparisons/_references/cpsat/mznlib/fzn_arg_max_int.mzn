predicate tauten_arg_max(array [int] of var int: xs, int: least_index, var int: index);

predicate fzn_maximum_arg_int(array [int] of var int: x, var int: i) =
  if length(x) = 0 then false else tauten_arg_max(x, min(index_set(x)), i) endif;

predicate fzn_maximum_arg_int_reif(array [int] of var int: x, var int: i, var bool: b) =
  if length(x) = 0 then
    not b
  else
    let { var index_set(x): first } in fzn_maximum_arg_int(x, first) /\ (b <-> i = first)
  endif;

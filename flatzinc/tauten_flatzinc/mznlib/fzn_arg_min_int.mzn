predicate tauten_arg_min(array[int] of var int: xs, int: least_index, var int: i);

predicate fzn_minimum_arg_int(array[int] of var int: xs, var int: idx) =
  if length(xs) = 0 then false else tauten_arg_min(xs, min(index_set(xs)), idx) endif;

% The standard library has no file for this form.
predicate fzn_minimum_arg_int_reif(array[int] of var int: xs, var int: idx, var bool: b) =
  if length(xs) = 0 then not b
  else
    let { var index_set(xs): first } in fzn_minimum_arg_int(xs, first) /\ (b <-> idx = first)
  endif;

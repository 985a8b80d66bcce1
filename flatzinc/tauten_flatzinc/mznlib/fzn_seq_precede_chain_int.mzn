include "fzn_value_precede_chain_int.mzn";

predicate fzn_seq_precede_chain_int(array[int] of var int: xs) =
  forall(i in 1..length(xs))(array1d(xs)[i] <= i) /\
  if length(xs) = 0 then true
  else tauten_value_precede_chain([v | v in 1..min(length(xs), ub_array(xs))], xs)
  endif;

include "fzn_value_precede_chain_int.mzn";

predicate fzn_seq_precede_chain_int(array[int] of var int: xs) =
  if length(xs) = 0 then true
  else
    let { int: greatest = max(x in xs)(if has_bounds(x) then ub(x) else length(xs) endif) } in
      forall(i in 1..length(xs))(array1d(xs)[i] <= i) /\
      tauten_value_precede_chain([v | v in 1..min(length(xs), greatest)], xs)
  endif;

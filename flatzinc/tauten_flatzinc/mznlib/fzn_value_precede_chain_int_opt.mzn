include "fzn_value_precede_chain_int.mzn";
include "fzn_value_precede_chain_int_reif.mzn";

% The standard form may read an absent value as a 0 of the chain.
predicate fzn_value_precede_chain_int_opt(array[int] of int: order, array[int] of var opt int: xs) =
  let { int: unlisted = max([0] ++ array1d(order)) + 1 } in
    fzn_value_precede_chain_int(order, [x default unlisted | x in xs]);

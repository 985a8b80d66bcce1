include "fzn_value_precede_chain_int_opt.mzn";

predicate fzn_value_precede_chain_int_reif(array [int] of int: order, array [int] of var int: xs, var bool: b) =
  b <-> fzn_value_precede_chain_int_opt(order, xs);

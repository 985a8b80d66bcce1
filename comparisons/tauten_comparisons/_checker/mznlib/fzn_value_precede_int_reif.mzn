include "fzn_value_precede_chain_int_opt.mzn";

predicate fzn_value_precede_int_reif(int: before, int: after, array [int] of var int: xs, var bool: b) =
  b <-> fzn_value_precede_chain_int_opt([before, after], xs);

predicate tauten_value_precede_chain(array [int] of int: chain, array [int] of var int: xs);

predicate fzn_value_precede_chain_int(array [int] of int: c, array [int] of var int: x) =
  tauten_value_precede_chain(c, x);

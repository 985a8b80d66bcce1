include "fzn_value_precede_chain_int.mzn";

% A value needs each smaller positive one before it, so it is at most the length.
predicate fzn_seq_precede_chain_int(array [int] of var int: x) =
  forall(each in x)(each <= length(x)) /\
  tauten_value_precede_chain([value | value in 1..length(x) where exists(each in x)(ub(each) >= value)], x);

include "fzn_seq_precede_chain_set_reif.mzn";

% The standard form lets no set be empty.
predicate fzn_seq_precede_chain_set(array[int] of var set of int: xs) = fzn_seq_precede_chain_set_reif(xs, true);

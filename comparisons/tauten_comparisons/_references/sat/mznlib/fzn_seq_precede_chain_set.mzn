include "../../../_checker/mznlib/fzn_seq_precede_chain_set.mzn";

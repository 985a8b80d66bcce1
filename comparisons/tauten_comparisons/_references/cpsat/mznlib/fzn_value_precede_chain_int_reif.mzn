include "../../../_checker/mznlib/fzn_value_precede_chain_int_reif.mzn";

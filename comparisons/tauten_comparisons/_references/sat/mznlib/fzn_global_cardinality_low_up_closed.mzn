include "../../../_checker/mznlib/fzn_global_cardinality_low_up_closed.mzn";

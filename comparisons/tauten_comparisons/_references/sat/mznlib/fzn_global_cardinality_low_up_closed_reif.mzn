include "../../../_checker/mznlib/fzn_global_cardinality_low_up_closed_reif.mzn";

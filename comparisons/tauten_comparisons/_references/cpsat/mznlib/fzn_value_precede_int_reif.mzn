include "../../../_checker/mznlib/fzn_value_precede_int_reif.mzn";

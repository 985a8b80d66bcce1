include "../../../_checker/mznlib/fzn_value_precede_int_opt.mzn";

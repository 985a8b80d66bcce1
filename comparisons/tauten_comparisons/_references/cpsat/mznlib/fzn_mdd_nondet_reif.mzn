include "../../../_checker/mznlib/fzn_mdd_nondet_reif.mzn";

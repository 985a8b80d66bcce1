include "../../../_checker/mznlib/fzn_mdd_reif.mzn";

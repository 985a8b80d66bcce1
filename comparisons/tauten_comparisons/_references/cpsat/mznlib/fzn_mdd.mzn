include "../../../_checker/mznlib/fzn_mdd.mzn";

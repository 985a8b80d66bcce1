include "../../../_checker/mznlib/fzn_regular_set_reif.mzn";

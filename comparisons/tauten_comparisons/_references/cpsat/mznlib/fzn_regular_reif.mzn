include "../../../_checker/mznlib/fzn_regular_reif.mzn";

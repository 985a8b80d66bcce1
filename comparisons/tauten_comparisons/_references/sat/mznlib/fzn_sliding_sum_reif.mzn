include "../../../_checker/mznlib/fzn_sliding_sum_reif.mzn";

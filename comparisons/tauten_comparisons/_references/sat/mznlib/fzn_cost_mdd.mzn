include "../../../_checker/mznlib/fzn_cost_mdd.mzn";

include "../../../_checker/mznlib/fzn_global_cardinality.mzn";

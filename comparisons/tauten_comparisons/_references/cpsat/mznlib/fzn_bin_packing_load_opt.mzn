include "../../../_checker/mznlib/fzn_bin_packing_load_opt.mzn";

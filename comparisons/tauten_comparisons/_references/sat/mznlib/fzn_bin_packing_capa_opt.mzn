include "../../../_checker/mznlib/fzn_bin_packing_capa_opt.mzn";

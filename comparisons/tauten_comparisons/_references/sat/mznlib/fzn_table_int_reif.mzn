include "../../../_checker/mznlib/fzn_table_int_reif.mzn";

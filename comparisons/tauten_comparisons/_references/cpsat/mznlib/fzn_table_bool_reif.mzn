include "../../../_checker/mznlib/fzn_table_bool_reif.mzn";

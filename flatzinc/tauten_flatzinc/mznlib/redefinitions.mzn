% Every base builtin is native. For their half-reified forms, see fzn_count_eq_set_par_reif.mzn.
include "nosets.mzn";

include "../../../_checker/mznlib/fzn_subcircuit_reif.mzn";

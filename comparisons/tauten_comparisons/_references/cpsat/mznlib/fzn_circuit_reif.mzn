include "../../../_checker/mznlib/fzn_circuit_reif.mzn";

include "../../../_checker/mznlib/fzn_dag.mzn";

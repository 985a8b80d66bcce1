% Without the standard form, MiniZinc reifies the body in fzn_global_cardinality.mzn.

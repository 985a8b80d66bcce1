% Without the standard form, MiniZinc reifies the body in fzn_global_cardinality_low_up_closed.mzn.

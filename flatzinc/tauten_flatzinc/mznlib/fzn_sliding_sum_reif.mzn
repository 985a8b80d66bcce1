% The standard form lets the Boolean be false whatever the sums are.
predicate fzn_sliding_sum_reif(int: low, int: up, int: window_size, array[int] of var int: xs, var bool: b) =
  b <-> forall(first in 1..length(xs) - window_size + 1)(
    sum(i in first..first + window_size - 1)(array1d(xs)[i]) in low..up);

include "fzn_cumulative.mzn";
include "fzn_cumulatives_decomp.mzn";

% A task demands nothing of the other machines. A bound holds only while a task runs, so it may be negative.
predicate fzn_cumulatives(array[int] of var int: start, array[int] of var int: duration,
                          array[int] of var int: resource, array[int] of var int: machine,
                          array[int] of var int: bound, bool: is_upper_bound, int: min_machine) =
  if is_upper_bound /\ forall(demand in resource)(lb(demand) >= 0) then
    forall(m in index_set(bound))(
      let { array[int] of int: tasks = [i | i in index_set(start) where m in dom(machine[i])] } in
        fzn_cumulative([start[i] | i in tasks], [duration[i] | i in tasks],
                       [(machine[i] = m) * resource[i] | i in tasks],
                       if lb(bound[m]) >= 0 then bound[m] else max(bound[m], 0) endif) /\
        forall(i in tasks where lb(bound[m]) < 0)(bound[m] >= 0 \/ machine[i] != m \/ duration[i] = 0))
  else
    fzn_cumulatives_decomp(start, duration, resource, machine, bound, is_upper_bound)
  endif;

predicate fzn_cumulatives_reif(array[int] of var int: start, array[int] of var int: duration,
                               array[int] of var int: resource, array[int] of var int: machine,
                               array[int] of var int: bound, bool: is_upper_bound, int: min_machine,
                               var bool: b) =
  b <-> fzn_cumulatives_decomp(start, duration, resource, machine, bound, is_upper_bound);

% A Boolean says which of two steps comes first.
include "job_shop.mzn";

constraint forall(m in Machine, i, j in Job where i < j)(
  let { var bool: ahead; } in
    if ahead then end_of(i, step_on[i, m]) <= begin[j, step_on[j, m]]
    else end_of(j, step_on[j, m]) <= begin[i, step_on[i, m]] endif);
solve minimize max(j in Job)(end_of(j, machines));

% Ends are variables, and no two steps on a machine may overlap.
include "job_shop.mzn";

array[Job, Step] of var Time: finish;
constraint forall(j in Job, k in Step)(finish[j, k] = end_of(j, k));
constraint forall(m in Machine, i, j in Job where i < j)(
  not (begin[i, step_on[i, m]] < finish[j, step_on[j, m]] /\ begin[j, step_on[j, m]] < finish[i, step_on[i, m]]));
solve minimize max(finish);

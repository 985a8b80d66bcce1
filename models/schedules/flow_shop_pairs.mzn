% Of each two jobs, one is ahead on every machine.
include "flow_shop.mzn";

array[Job, Machine] of var Time: begin;
predicate is_ahead(Job: i, Job: j) = forall(m in Machine)(begin[i, m] + length[i, m] <= begin[j, m]);

constraint forall(j in Job, m in 2..machines)(begin[j, m] >= begin[j, m - 1] + length[j, m - 1]);
constraint forall(i, j in Job where i < j)(is_ahead(i, j) \/ is_ahead(j, i));
solve minimize max(j in Job)(begin[j, machines] + length[j, machines]);

% Times belong to jobs, and are looked up through the order.
include "flow_shop.mzn";

array[Job] of var Job: job_at;
array[Job, Machine] of var Time: begin;

constraint all_different(job_at);
constraint forall(j in Job, m in 2..machines)(begin[j, m] >= begin[j, m - 1] + length[j, m - 1]);
constraint forall(p in 2..jobs, m in Machine)(begin[job_at[p], m] >= begin[job_at[p - 1], m] + length[job_at[p - 1], m]);
solve minimize max(j in Job)(begin[j, machines] + length[j, machines]);

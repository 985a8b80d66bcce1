% Each end is an equation, and the first place and the first machine have their own.
include "flow_shop.mzn";

array[Job] of var Job: job_at;
array[Job, Machine] of var Time: finish;

constraint all_different(job_at) /\ finish[1, 1] = length[job_at[1], 1];
constraint forall(m in 2..machines)(finish[1, m] = finish[1, m - 1] + length[job_at[1], m]);
constraint forall(p in 2..jobs)(finish[p, 1] = finish[p - 1, 1] + length[job_at[p], 1]);
constraint forall(p in 2..jobs, m in 2..machines)(finish[p, m] = max(finish[p - 1, m], finish[p, m - 1]) + length[job_at[p], m]);
solve minimize finish[jobs, machines];

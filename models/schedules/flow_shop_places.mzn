% Times belong to places in the order, and each place holds a job.
include "flow_shop.mzn";

array[Job] of var Job: job_at;
array[Job, Machine] of var Time: begin;
function var int: end_of(Job: p, Machine: m) = begin[p, m] + length[job_at[p], m];

constraint all_different(job_at);
constraint forall(p in Job, m in 2..machines)(begin[p, m] >= end_of(p, m - 1));
constraint forall(p in 2..jobs, m in Machine)(begin[p, m] >= end_of(p - 1, m));
solve minimize end_of(jobs, machines);

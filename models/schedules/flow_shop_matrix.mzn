% As an integer program: a 0-1 variable for each job and place.
include "flow_shop.mzn";

array[Job, Job] of var 0..1: is_at;
array[Job, Machine] of var Time: finish;
function var int: work(Job: p, Machine: m) = sum(j in Job)(length[j, m] * is_at[j, p]);

constraint forall(j in Job)(sum(is_at[j, ..]) = 1 /\ sum(is_at[.., j]) = 1);
constraint finish[1, 1] >= work(1, 1);
constraint forall(p in Job, m in 2..machines)(finish[p, m] >= finish[p, m - 1] + work(p, m));
constraint forall(p in 2..jobs, m in Machine)(finish[p, m] >= finish[p - 1, m] + work(p, m));
solve minimize finish[jobs, machines];

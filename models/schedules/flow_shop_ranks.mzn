% Times belong to jobs, and a job of lower rank comes first everywhere.
include "flow_shop.mzn";

array[Job] of var Job: rank;
array[Job, Machine] of var Time: begin;

constraint all_different(rank);
constraint forall(j in Job, m in 2..machines)(begin[j, m] >= begin[j, m - 1] + length[j, m - 1]);
constraint forall(i, j in Job where i != j, m in Machine)(rank[i] < rank[j] -> begin[i, m] + length[i, m] <= begin[j, m]);
solve minimize max(j in Job)(begin[j, machines] + length[j, machines]);

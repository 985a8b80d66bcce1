% Ends are variables, and the tasks that cannot overlap are stated again in pairs.
include "project.mzn";

array[Task] of var Time: finish;

constraint forall(t in Task)(finish[t] - begin[t] = length[t]);
constraint forall(r in Resource)(cumulative([finish[t] - length[t] | t in Task], length, need[.., r], capacity[r]));
constraint forall(s, t in Task where s < t /\ min(length[s], length[t]) > 0 /\ exists(r in Resource)(need[s, r] + need[t, r] > capacity[r]))(
  finish[s] <= begin[t] \/ finish[t] <= begin[s]);

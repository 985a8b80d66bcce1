% Two tasks on the same machine come one after the other.
include "flexible_shop.mzn";

array[Task] of var Machine: host;
constraint forall(t in Task)(host[t] in {machine[m] | m in modes_of[t]});
constraint forall(t in Task)(lasts[t] = array1d(Machine, [sum(m in modes_of[t] intersect modes_on[k])(length[m]) | k in Machine])[host[t]]);
constraint forall(s, t in Task where s < t /\ job[s] != job[t] /\ exists(a in modes_of[s], b in modes_of[t])(machine[a] = machine[b]))(
  host[s] = host[t] -> begin[s] + lasts[s] <= begin[t] \/ begin[t] + lasts[t] <= begin[s]);

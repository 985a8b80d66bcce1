% One constraint covers all the machines.
include "flexible_shop.mzn";

array[Task] of var Machine: host;
constraint forall(t in Task)(host[t] in {machine[m] | m in modes_of[t]});
constraint forall(t in Task)(lasts[t] = array1d(Machine, [sum(m in modes_of[t] intersect modes_on[k])(length[m]) | k in Machine])[host[t]]);
constraint cumulatives(begin, lasts, [1 | t in Task], host, array1d(Machine, [1 | k in Machine]), true);

% A task demands one unit of the machine that hosts it.
include "flexible_shop.mzn";

array[Task] of var Machine: host;
constraint forall(t in Task)(host[t] in {machine[m] | m in modes_of[t]});
constraint forall(t in Task)(lasts[t] = array1d(Machine, [sum(m in modes_of[t] intersect modes_on[k])(length[m]) | k in Machine])[host[t]]);
constraint forall(k in Machine)(cumulative(begin, lasts, [bool2int(host[t] = k) | t in Task], 1));

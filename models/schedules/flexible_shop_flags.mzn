% A 0-1 variable for each mode. One that is not taken lasts no time on its machine.
include "flexible_shop.mzn";

array[Mode] of var 0..1: takes;
constraint forall(t in Task)(
  sum(m in modes_of[t])(takes[m]) = 1 /\ lasts[t] = sum(m in modes_of[t])(length[m] * takes[m]));
constraint forall(k in Used)(
  disjunctive([begin[task[m]] | m in modes_on[k]], [length[m] * takes[m] | m in modes_on[k]]));

% Each mode is an optional task.
include "flexible_shop.mzn";

array[Mode] of var opt Time: begin_as;
constraint forall(t in Task)(
  alternative(begin[t], lasts[t], [begin_as[m] | m in modes_of[t]], [length[m] | m in modes_of[t]]));
constraint forall(k in Used)(disjunctive([begin_as[m] | m in modes_on[k]], [length[m] | m in modes_on[k]]));

% Each resource lists the tasks that use it.
include "project.mzn";

constraint forall(r in Resource)(
  let { set of Task: users = {t | t in Task where need[t, r] > 0}; } in
    cumulative([begin[t] | t in users], [length[t] | t in users], [need[t, r] | t in users], capacity[r]));

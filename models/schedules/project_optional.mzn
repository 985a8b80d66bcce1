% A task is an optional one on each resource, and occurs where it needs some.
include "project.mzn";

array[Task, Resource] of var opt Time: begin_on;

constraint forall(t in Task, r in Resource)(if need[t, r] > 0 then begin_on[t, r] = begin[t] else absent(begin_on[t, r]) endif);
constraint forall(r in Resource)(cumulative(begin_on[.., r], length, need[.., r], capacity[r]));

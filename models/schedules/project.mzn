% What the spellings of a project with limited resources share.
include "globals.mzn";

int: tasks;
int: resources;
set of int: Task = 1..tasks;
set of int: Resource = 1..resources;
array[Resource] of int: capacity;
array[Task] of int: length;
array[Task, Resource] of int: need;
array[Task] of set of Task: after;

set of int: Time = 0..sum(length);
array[Task] of var Time: begin;

constraint forall(t in Task, later in after[t])(begin[later] - begin[t] >= length[t]);
solve minimize max(t in Task)(begin[t] + length[t]);

% What the spellings of the flexible shop share. A mode is a machine on which a task may run, with its length there.
include "globals.mzn";

int: tasks;
int: machines;
int: modes;
set of int: Task = 1..tasks;
set of int: Mode = 1..modes;
array[Task] of int: job;
array[Mode] of Task: task;
array[Mode] of int: machine;
array[Mode] of int: length;

set of int: Machine = min(machine)..max(machine);
array[Task] of set of Mode: modes_of = [{m | m in Mode where task[m] = t} | t in Task];
array[Machine] of set of Mode: modes_on = array1d(Machine, [{m | m in Mode where machine[m] = k} | k in Machine]);
set of int: Used = {machine[m] | m in Mode};
set of int: Time = 0..sum(t in Task)(max(m in modes_of[t])(length[m]));
array[Task] of var Time: begin;
array[Task] of var 0..max(length): lasts;

constraint forall(t in 2..tasks where job[t - 1] = job[t])(begin[t] >= begin[t - 1] + lasts[t - 1]);
solve minimize max(t in Task where t = tasks \/ job[t] != job[min(t + 1, tasks)])(begin[t] + lasts[t]);

% What the spellings of the job shop share. A job visits each machine once, in its own order.
include "globals.mzn";

int: jobs;
int: machines;
set of int: Job = 1..jobs;
set of int: Step = 1..machines;
set of int: Machine = 0..machines - 1;
array[Job, Step] of Machine: machine;
array[Job, Step] of int: length;

set of int: Time = 0..sum(length);
array[Job, Machine] of Step: step_on = array2d(Job, Machine, [k | j in Job, m in Machine, k in Step where machine[j, k] = m]);
array[Job, Step] of var Time: begin;

function array[int] of var int: begins_on(Machine: m) = [begin[j, step_on[j, m]] | j in Job];
function array[int] of int: lengths_on(Machine: m) = [length[j, step_on[j, m]] | j in Job];
function var int: end_of(Job: j, Step: k) = begin[j, k] + length[j, k];

constraint forall(j in Job, k in 2..machines)(begin[j, k] >= end_of(j, k - 1));

% What the spellings of the permutation flow shop share. All the machines take the jobs in one order.
include "globals.mzn";

int: jobs;
int: machines;
set of int: Job = 1..jobs;
set of int: Machine = 1..machines;
array[Job, Machine] of int: length;

set of int: Time = 0..sum(length);

% Finish all jobs as early as possible. A job is a fixed sequence of steps, each on a given machine,
% and a machine does one step at a time.

enum Job;
enum Machine;
int: steps;
set of int: Step = 1..steps;
array [Job, Step] of Machine: machine;
array [Job, Step] of int: duration;
int: horizon = sum(duration);

array [Job, Step] of var 0..horizon: start;
var 0..horizon: makespan;

predicate ends_before(Job: j, Step: s, var int: time) = start[j, s] + duration[j, s] <= time;

constraint forall (j in Job, s in 1..steps - 1) (ends_before(j, s, start[j, s + 1]));
constraint forall (j in Job) (ends_before(j, steps, makespan));
constraint forall (j, k in Job, s, t in Step where j < k /\ machine[j, s] = machine[k, t]) (
  ends_before(j, s, start[k, t]) \/ ends_before(k, t, start[j, s])
);

solve :: int_search(array1d(start) ++ [makespan], smallest, indomain_min) minimize makespan;

output ["all done at \(makespan)\n"] ++ [
  "\(j): "
  ++ join(", ", ["\(machine[j, s]) \(start[j, s])-\(start[j, s] + duration[j, s])" | s in Step])
  ++ "\n"
  | j in Job
];

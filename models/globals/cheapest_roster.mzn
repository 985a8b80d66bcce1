% cost_regular: staff the shifts of each day. Runs of one shift are limited, and a change of shift has a price.
include "cost_regular.mzn";
include "noise.mzn";

int: staff = 5;
int: days = 10;
int: shifts = 3;
int: longest = 3;
% State 1 is the start. Each other one is a shift, and how many days it has lasted.
int: states = 1 + shifts * longest;
function int: state(int: shift, int: run) = 1 + (shift - 1) * longest + run;
array [1..states, 1..shifts] of int: next = array2d(1..states, 1..shifts, [state(s, 1) | s in 1..shifts] ++ [
  if s != last then (if run > 1 then state(s, 1) else 0 endif)
  elseif run < longest then state(s, run + 1) else 0 endif
  | last in 1..shifts, run in 1..longest, s in 1..shifts
]);

array [1..staff, 1..days] of var 1..shifts: works;
array [1..staff] of var 0..20 * days: paid;

constraint forall (p in 1..staff) (
  cost_regular(works[p, ..], states, shifts, next, 1, 1..states,
               array2d(1..states, 1..shifts, [noise(100 * p + k, 20) | k in 1..states * shifts]), paid[p])
);
constraint forall (d in 1..days, s in 1..shifts) (exists (p in 1..staff) (works[p, d] = s));

solve minimize sum(paid);

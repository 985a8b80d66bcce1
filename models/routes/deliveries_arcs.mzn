% As an integer program: a 0-1 variable for each arc, with big-M rows on loads and times.
include "deliveries.mzn";

array[Place, Place] of var 0..1: takes;
array[Customer] of var 0..capacity: carried;

constraint forall(p in Place)(takes[p, p] = 0 /\ sum(takes[p, ..]) = sum(takes[.., p])) /\ sum(takes[0, ..]) <= vehicles;
constraint forall(c in Customer)(sum(takes[c, ..]) = 1 /\ carried[c] >= demand[c]);
constraint forall(a, b in Customer where a != b)(carried[b] >= carried[a] + demand[b] - 2 * capacity * (1 - takes[a, b]));
constraint if is_timed then
  let { array[Customer] of var 0..closes[0]: clock; } in
    forall(c in Customer)(clock[c] in max(opens[c], way[0, c])..min(closes[c], closes[0] - service[c] - way[c, 0])) /\
    forall(a, b in Customer where a != b)(clock[b] >= clock[a] + service[a] + way[a, b] - 2 * closes[0] * (1 - takes[a, b]))
endif;
solve minimize sum(a, b in Place)(way[a, b] * takes[a, b]);

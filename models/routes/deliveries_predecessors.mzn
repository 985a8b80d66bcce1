% Each stop looks back to the one before it, and knows its vehicle.
include "deliveries.mzn";

set of int: Stop = 1..customers + 2 * vehicles;
function Stop: departure(int: v) = customers + 2 * v - 1;
function Stop: arrival(int: v) = customers + 2 * v;
set of Stop: Reached = Customer union {arrival(v) | v in 1..vehicles};
array[Stop] of Place: at = [if s in Customer then s else 0 endif | s in Stop];
array[Stop] of var Stop: before;
array[Stop] of var 0..capacity: carried;
array[Stop] of var 1..vehicles: driver;

constraint circuit(before);
constraint forall(v in 1..vehicles)(
  before[departure(v mod vehicles + 1)] = arrival(v) /\ carried[departure(v)] = 0 /\
  driver[departure(v)] = v /\ driver[arrival(v)] = v);
constraint forall(s in Reached)(carried[s] = carried[before[s]] + demand[at[s]] /\ driver[s] = driver[before[s]]);
constraint if is_timed then
  let { array[Stop] of var 0..closes[0]: clock; } in
    forall(s in Stop)(clock[s] in opens[at[s]]..closes[at[s]]) /\
    forall(s in Reached)(clock[s] = max(opens[at[s]], clock[before[s]] + [service[at[t]] + way[at[t], at[s]] | t in Stop][before[s]]))
endif;
solve minimize sum(s in Reached)([way[at[t], at[s]] | t in Stop][before[s]]);

% One circuit, with a copy of the depot for each vehicle. Each arc implies its loads and times.
include "deliveries.mzn";

set of int: Stop = 1..customers + vehicles;
array[Stop] of Place: at = [if s in Customer then s else 0 endif | s in Stop];
array[Stop] of var Stop: after;
array[Customer] of var 0..capacity: carried;

constraint circuit(after) /\ forall(c in Customer)(carried[c] >= demand[c]);
constraint forall(a, b in Customer where a != b)(after[a] = b -> carried[b] >= carried[a] + demand[b]);
constraint if is_timed then
  let { array[Customer] of var 0..closes[0]: clock; } in
    forall(c in Customer)(clock[c] in max(opens[c], way[0, c])..min(closes[c], closes[0] - service[c] - way[c, 0])) /\
    forall(a, b in Customer where a != b)(after[a] = b -> clock[b] >= clock[a] + service[a] + way[a, b])
endif;
solve minimize sum(s in Stop)(way[at[s], at[after[s]]]);

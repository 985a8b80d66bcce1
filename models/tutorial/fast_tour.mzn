include "circuit.mzn";
include "towns.mzn";

array [Town] of var Town: next;
constraint circuit(next);
solve minimize sum (town in Town) (miles[town, next[town]]);

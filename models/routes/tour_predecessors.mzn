% Each city has a successor and a predecessor, and the way in is paid for.
include "tour.mzn";

array[City] of var City: after;
array[City] of var City: before;

constraint circuit(after) /\ inverse(after, before);
solve minimize sum(c in City)(length[before[c], c]);

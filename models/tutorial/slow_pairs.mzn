include "all_different.mzn";
include "towns.mzn";

array [1..towns div 2, 1..2] of var Town: pair;
constraint all_different(pair);
solve minimize sum (p in 1..towns div 2) (miles[pair[p, 1], pair[p, 2]]);

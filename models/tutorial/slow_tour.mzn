include "all_different.mzn";
include "towns.mzn";

array [1..towns] of var Town: visit;
constraint all_different(visit);
solve minimize sum (i in 1..towns) (miles[visit[i], visit[i mod towns + 1]]);

% The cities in the order of their visits, from any one.
include "tour.mzn";

array[City] of var City: stop;

constraint all_different(stop);
solve minimize length[stop[n], stop[1]] + sum(k in 2..n)(length[stop[k - 1], stop[k]]);

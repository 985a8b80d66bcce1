% As an integer program: a 0-1 variable for each arc, and a rank for each city against subtours.
include "tour.mzn";

array[City, City] of var 0..1: takes;
array[2..n] of var 2..n: rank;

constraint forall(c in City)(takes[c, c] = 0 /\ sum(takes[c, ..]) = 1 /\ sum(takes[.., c]) = 1);
constraint forall(a, b in 2..n where a != b)(rank[a] - rank[b] + n * takes[a, b] <= n - 1);
solve minimize sum(a, b in City)(length[a, b] * takes[a, b]);

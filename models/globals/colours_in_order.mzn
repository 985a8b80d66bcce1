% Value precedence: colour a random graph with the fewest colours, which first appear in order.
include "seq_precede_chain.mzn";
include "noise.mzn";

int: n = 46;
array [1..n] of var 1..16: colour;

constraint forall (i, j in 1..n where i < j /\ noise(i * n + j, 2) = 1) (colour[i] != colour[j]);
constraint seq_precede_chain(colour);

solve :: int_search(colour, first_fail, indomain_min) minimize max(colour);

% Place queens that do not attack each other, and knights that form a cycle of moves.
% A move changes the colour of the square, so an odd number of knights has no solution.

include "table.mzn";

int: size;
int: knights;
0..1: linked;  % 1 keeps the knights off the queens' squares
array [int, 1..2] of int: move;

array [1..size] of var 0..size - 1: queen;  % its column, for each row
array [1..knights] of var 0..size * size - 1: knight;  % its square, counted row by row

constraint forall (r, s in 1..size where r < s) (
  queen[r] != queen[s] /\ queen[r] + r != queen[s] + s /\ queen[r] - r != queen[s] - s
);
constraint forall (k in 1..knights) (table([knight[k], knight[k mod knights + 1]], move));
constraint forall (k, l in 1..knights where k < l) (knight[k] != knight[l]);
constraint forall (r in 1..size, k in 1..knights where linked = 1) (knight[k] != (r - 1) * size + queen[r]);

solve satisfy;

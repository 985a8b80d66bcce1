% Complete a Latin square. Binary disequalities, not all_different, give maxRPC its triangles.

int: order;
array [1..order, 1..order] of 0..order: given;  % 0 for a hole

array [1..order, 1..order] of var 1..order: x;

constraint forall (r, c in 1..order where given[r, c] > 0) (x[r, c] = given[r, c]);
constraint forall (line, i, j in 1..order where i < j) (x[line, i] != x[line, j] /\ x[i, line] != x[j, line]);

solve satisfy;

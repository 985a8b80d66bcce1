% Colour a graph so that the ends of every edge differ.

int: vertices;
int: colours;
array [int, 1..2] of 1..vertices: edge;

array [1..vertices] of var 1..colours: x;

constraint forall (e in index_set_1of2(edge)) (x[edge[e, 1]] != x[edge[e, 2]]);

solve satisfy;

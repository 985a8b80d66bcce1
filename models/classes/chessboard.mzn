% Colour a board so that no rectangle has four corners of one colour.

int: rows;
int: columns;
int: colours;

array [1..rows, 1..columns] of var 1..colours: x;

constraint forall (r, s in 1..rows, c, d in 1..columns where r < s /\ c < d) (
  x[r, c] != x[r, d] \/ x[r, c] != x[s, c] \/ x[r, c] != x[s, d]
);

solve satisfy;

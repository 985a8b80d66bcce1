% Place n queens on an n by n board so that no two attack each other.

int: n;

% Each column holds one queen; row[c] says where.
array [1..n] of var 1..n: row;

constraint forall (c, d in 1..n where c < d) (
  row[c] != row[d] /\ row[c] + c != row[d] + d /\ row[c] - c != row[d] - d
);

solve :: int_search(row, first_fail, indomain_min) satisfy;

output [join(" ", [if fix(row[c]) = r then "Q" else "." endif | c in 1..n]) ++ "\n" | r in 1..n];

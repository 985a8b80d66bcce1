% global_cardinality: each symbol twice in every row and column, from up to three choices in each cell.
include "global_cardinality.mzn";
include "noise.mzn";

int: symbols = 8;
int: n = 2 * symbols;
array [1..n, 1..n] of var 1..symbols: cell;

predicate has_each_twice(array [int] of var int: line) =
  global_cardinality(line, [s | s in 1..symbols], [2 | s in 1..symbols]);

constraint forall (i, j in 1..n) (
  cell[i, j] in {(i + j) mod symbols + 1} union {noise((i * n + j) * 3 + t, symbols) | t in 1..2}
);
constraint forall (i in 1..n) (has_each_twice(cell[i, ..]) /\ has_each_twice(cell[.., i]));

solve :: int_search(array1d(cell), first_fail, indomain_min) satisfy;

% The most valuable connected region of a grid, within a budget of cells.
include "connected.mzn";
include "noise.mzn";
int: n = 7;
array[int] of int: from = [v | v in 1..n * n where v mod n != 0] ++ [v | v in 1..n * n - n];
array[int] of int: to = [v + 1 | v in 1..n * n where v mod n != 0] ++ [v + n | v in 1..n * n - n];
array[1..n * n] of var bool: cells;
constraint connected(from, to, cells, [cells[from[e]] /\ cells[to[e]] | e in index_set(from)]);
constraint sum(cells) <= 15;
solve maximize sum(v in 1..n * n)(noise(v, 30) * cells[v]);

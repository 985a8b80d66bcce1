% The cheapest tree that joins some cells of a grid.
include "steiner.mzn";
include "noise.mzn";
int: n = 8;
array[int] of int: from = [v | v in 1..n * n where v mod n != 0] ++ [v | v in 1..n * n - n];
array[int] of int: to = [v + 1 | v in 1..n * n where v mod n != 0] ++ [v + n | v in 1..n * n - n];
array[1..n * n] of var bool: cells;
array[index_set(from)] of var bool: links;
var int: cost;
constraint steiner(n * n, length(from), from, to, [noise(e, 20) | e in index_set(from)], cells, links, cost);
constraint forall(k in 1..12)(cells[noise(1000 + k, n * n)]);
solve minimize cost;

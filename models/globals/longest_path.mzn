% The longest simple path between two corners of a grid.
include "path.mzn";
include "noise.mzn";
int: n = 7;
array[int] of int: from = [v | v in 1..n * n where v mod n != 0] ++ [v | v in 1..n * n - n];
array[int] of int: to = [v + 1 | v in 1..n * n where v mod n != 0] ++ [v + n | v in 1..n * n - n];
array[1..n * n] of var bool: cells;
array[index_set(from)] of var bool: links;
constraint path(n * n, length(from), from, to, 1, n * n, cells, links);
solve maximize sum(e in index_set(from))(noise(e, 20) * links[e]);

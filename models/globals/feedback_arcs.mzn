% The heaviest part of a directed graph that has no cycle.
include "dag.mzn";
include "noise.mzn";
int: n = 25;
array[int] of int: from = [(e - 1) div 4 + 1 | e in 1..4 * n];
array[int] of int: to = [(from[e] + noise(e, n - 1) - 1) mod n + 1 | e in 1..4 * n];
array[1..4 * n] of var bool: kept;
constraint dag(from, to, [true | v in 1..n], kept);
solve maximize sum(e in 1..4 * n)(noise(500 + e, 20) * kept[e]);

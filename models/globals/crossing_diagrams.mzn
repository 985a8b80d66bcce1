% cost_mdd: the cheapest word that two decision diagrams accept.
include "cost_mdd.mzn";
include "noise.mzn";

int: size = 12;
int: width = 5;
int: letters = 5;
int: nodes = 1 + (size - 1) * width;
int: edges = nodes * letters;
array [1..nodes] of int: level = [1] ++ [depth | depth in 2..size, k in 1..width];
array [1..edges] of int: from = [node | node in 1..nodes, letter in 1..letters];

array [1..size] of var 1..letters: word;
array [1..2] of var 0..30 * size: paid;

constraint forall (d in 1..2) (
  cost_mdd(word, nodes, level, edges, from, [{letter} | node in 1..nodes, letter in 1..letters],
           [noise(1000 * d + e, 30) | e in 1..edges],
           [if level[from[e]] = size then 0
            else 1 + (level[from[e]] - 1) * width + (e + d * from[e]) mod width + 1 endif
            | e in 1..edges], paid[d])
);

solve minimize sum(paid);

% network_flow_cost: the cheapest way to carry goods from the first towns to the last.
include "network_flow.mzn";
include "noise.mzn";

int: towns = 60;
int: roads = 6 * towns;
array [1..roads, 1..2] of int: ends = array2d(1..roads, 1..2, [
  [town, (town + noise(town * 6 + k, 12) - 1) mod towns + 1][side] | town in 1..towns, k in 1..6, side in 1..2
]);

array [1..roads] of var 0..25: load;
var 0..25 * 50 * roads: paid;

constraint network_flow_cost(ends, [20 * ((town <= 5) - (town > towns - 5)) | town in 1..towns],
                             [noise(5000 + r, 50) | r in 1..roads], load, paid);

solve minimize paid;

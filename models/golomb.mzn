% Find the shortest ruler on which no two pairs of marks are the same distance apart.

include "all_different.mzn";

int: marks;
int: longest = marks * marks;

array [1..marks] of var 0..longest: position;
array [int] of var 1..longest: distance = [position[j] - position[i] | i, j in 1..marks where i < j];

constraint position[1] = 0;
constraint forall (i in 2..marks) (position[i - 1] < position[i]);
constraint all_different(distance);

% A ruler read backwards is the same ruler: keep the one that starts with the shorter gap.
constraint marks > 2 -> distance[1] < distance[length(distance)];

solve :: int_search(position, input_order, indomain_min) minimize position[marks];

output ["length \(position[marks]), marks at \(position)\n"];

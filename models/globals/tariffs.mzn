% if_then_else on floats: order enough in all, where each supplier's fee depends on the size of the order.
include "noise.mzn";

int: suppliers = 14;
array [1..suppliers] of var 0..9: order;

constraint sum (s in 1..suppliers) ((10 + noise(s, 20)) * order[s]) >= 90 * suppliers;

solve minimize sum (s in 1..suppliers) (
  if order[s] = 0 then 0.0
  elseif order[s] <= 3 then (100 + noise(100 + s, 200)) / 100
  elseif order[s] <= 6 then (300 + noise(200 + s, 200)) / 100
  else (500 + noise(300 + s, 300)) / 100
  endif
);

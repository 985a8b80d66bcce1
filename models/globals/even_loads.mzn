% bin_packing_load: share items out as evenly as possible.
include "bin_packing_load.mzn";
include "noise.mzn";

int: items = 22;
int: bins = 8;
array [1..items] of int: weight = reverse(sort([100 + noise(i, 400) | i in 1..items]));

array [1..items] of var 1..bins: bin;
array [1..bins] of var 0..sum(weight): load;

constraint bin_packing_load(load, bin, weight);
constraint forall (i in 1..bins) (bin[i] <= i);

solve :: int_search(bin, input_order, indomain_min) minimize max(load) - min(load);

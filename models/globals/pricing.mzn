% arg_max: set prices so that customers, who each pick their best bargain, pick what earns most.
include "arg_max.mzn";
include "noise.mzn";

int: products = 9;
int: customers = 26;
array [1..products] of var 0..30: price;
array [1..customers] of var 1..products: pick;

constraint forall (c in 1..customers) (
  pick[c] = arg_max([noise(c * products + p, 40) - price[p] | p in 1..products])
);

solve :: int_search(price, first_fail, indomain_split)
  maximize sum (c in 1..customers) ([noise(1000 + c * products + p, 9) | p in 1..products][pick[c]]);

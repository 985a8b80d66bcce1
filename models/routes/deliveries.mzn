% What the spellings of deliveries from one depot share. Place 0 is the depot.
include "globals.mzn";

int: customers;
int: vehicles;
int: capacity;
set of int: Customer = 1..customers;
set of int: Place = 0..customers;
array[Place] of int: x;
array[Place] of int: y;
array[Place] of int: demand;

% Without windows, distances are rounded. With them, they are in whole tenths, as are the times.
array[int] of int: opens;
array[int] of int: closes;
array[int] of int: service;
bool: is_timed = length(opens) > 0;
function float: apart(Place: a, Place: b) = sqrt((x[a] - x[b]) * (x[a] - x[b]) + (y[a] - y[b]) * (y[a] - y[b]));
array[Place, Place] of int: way =
  array2d(Place, Place, [if is_timed then floor(10 * apart(a, b)) else round(apart(a, b)) endif | a in Place, b in Place]);

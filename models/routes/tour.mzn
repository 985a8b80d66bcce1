% What the spellings of a shortest tour share.
include "globals.mzn";

int: n;
set of int: City = 1..n;
array[City] of float: x;
array[City] of float: y;
function int: apart(City: a, City: b) = round(sqrt((x[a] - x[b]) * (x[a] - x[b]) + (y[a] - y[b]) * (y[a] - y[b])));
array[City, City] of int: length = array2d(City, City, [apart(a, b) | a in City, b in City]);

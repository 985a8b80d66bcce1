% nvalue: the fewest queens that between them attack or hold every square.
include "nvalue.mzn";

int: n;
set of int: SQUARE = 0..n * n - 1;

test is_in_line(int: a, int: b) =
  a div n = b div n \/ a mod n = b mod n \/ abs(a div n - b div n) = abs(a mod n - b mod n);

array [SQUARE] of var SQUARE: attacker;
var 1..n: queens;

constraint forall (a in SQUARE) (attacker[a] in {b | b in SQUARE where is_in_line(a, b)});
constraint nvalue(queens, attacker);

solve :: int_search(attacker, first_fail, indomain_min) minimize queens;

% Made-up towns on a grid of streets.
int: towns = 24;
set of int: Town = 1..towns;
array [Town] of int: east = [(37 * t * t + 11 * t) mod 101 | t in Town];
array [Town] of int: north = [(59 * t * t + 7 * t) mod 103 | t in Town];
array [Town, Town] of int: miles =
  array2d(Town, Town, [abs(east[a] - east[b]) + abs(north[a] - north[b]) | a, b in Town]);

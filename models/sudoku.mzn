% Fill the grid so that every row, column and box holds each digit once.

include "all_different.mzn";

int: box;  % the side of a box: 3 for the usual puzzle
set of int: Digit = 1..box * box;
array [Digit, Digit] of int: clue;  % 0 for an empty cell

array [Digit, Digit] of var Digit: cell;

constraint forall (r, c in Digit where clue[r, c] > 0) (cell[r, c] = clue[r, c]);
constraint forall (r in Digit) (all_different(cell[r, ..]));
constraint forall (c in Digit) (all_different(cell[.., c]));
constraint forall (down, across in 0..box - 1) (
  all_different([cell[down * box + r, across * box + c] | r, c in 1..box])
);

solve satisfy;

output [
  show(cell[r, c])
  ++ if c < max(Digit) then if c mod box = 0 then "   " else " " endif
     elseif r mod box = 0 /\ r < max(Digit) then "\n\n"
     else "\n" endif
  | r, c in Digit
];

enum Nurse = {Ada, Ben, Cleo, Dev};
enum Shift = {Day, Night, Off};
int: days;

array [Nurse, 1..days] of var Shift: duty;

constraint forall (day in 1..days, shift in {Day, Night}) (
  count (nurse in Nurse) (duty[nurse, day] = shift) = 1
) :: "one nurse on each shift";

constraint forall (nurse in Nurse, day in 2..days) (
  duty[nurse, day - 1] = Night -> duty[nurse, day] = Off
) :: "rest after a night";

constraint forall (nurse in Nurse) (
  count (day in 1..days) (duty[nurse, day] != Off) <= 3
) :: "at most three shifts";

array [Nurse, Shift] of int: pay = [| 10, 14, 0 | 12, 15, 0 | 11, 19, 0 | 16, 20, 0 |];
var int: cost = sum (nurse in Nurse, day in 1..days) (pay[nurse, duty[nurse, day]]);
solve minimize cost;

output ["\(nurse): \(duty[nurse, ..])\n" | nurse in Nurse] ++ ["cost = \(cost)\n"];

% Pack the most valuable load that stays within a weight limit.

enum Item;
array [Item] of int: weight;
array [Item] of int: value;
int: capacity;

array [Item] of var bool: packed;
var int: total_weight = sum (i in Item) (weight[i] * packed[i]);
var int: total_value = sum (i in Item) (value[i] * packed[i]);

constraint total_weight <= capacity;

solve maximize total_value;

output [
  "value \(total_value), weight \(total_weight) of \(capacity)\n",
  join(", ", [show(i) | i in Item where fix(packed[i])]) ++ "\n"
];

% Configure a bicycle for a given use and budget. The catalogue says which parts fit together.

include "table.mzn";

enum Use;
enum Frame;
enum Wheels;
enum Tyres;
enum Brakes;
enum Gears;

% Each row is one combination that works.
array [int, 1..3] of int: frame_wheels_brakes;
array [int, 1..3] of int: frame_wheels_tyres;
array [int, 1..3] of int: use_tyres_gears;
array [int, 1..2] of int: frame_gears;

array [Frame] of int: frame_price;
array [Wheels] of int: wheels_price;
array [Tyres] of int: tyres_price;
array [Brakes] of int: brakes_price;
array [Gears] of int: gears_price;

Use: use;
int: budget;

var Frame: frame;
var Wheels: wheels;
var Tyres: tyres;
var Brakes: brakes;
var Gears: gears;
var 0..budget: price =
  frame_price[frame] + wheels_price[wheels] + tyres_price[tyres] + brakes_price[brakes] + gears_price[gears];

constraint table([frame, wheels, brakes], frame_wheels_brakes);
constraint table([frame, wheels, tyres], frame_wheels_tyres);
constraint table([use, tyres, gears], use_tyres_gears);
constraint table([frame, gears], frame_gears);

solve satisfy;

output ["\(frame) frame, \(wheels) wheels, \(tyres) tyres, \(brakes) brakes, \(gears) gears: \(price)\n"];

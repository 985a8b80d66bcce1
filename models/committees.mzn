% Form committees of equal size so that any two share at most one member.
% Seven committees of three out of seven people make the Fano plane. The variables are sets.

int: people;
int: committees;
int: seats;

array [1..committees] of var set of 1..people: members;

constraint forall (c in 1..committees) (card(members[c]) = seats);
constraint forall (c, d in 1..committees where c < d) (card(members[c] intersect members[d]) <= 1);

% Renumbering the committees changes nothing: order them by their members, read as a binary number.
function var int: code(var set of int: group) = sum (p in 1..people) (pow(2, people - p) * (p in group));
constraint forall (c in 2..committees) (code(members[c - 1]) > code(members[c]));

solve satisfy;

output ["committee \(c): " ++ join(" ", [show(p) | p in fix(members[c])]) ++ "\n" | c in 1..committees];

% Violate as few binary constraints as possible.

int: variables;
int: values;
array [int, 1..2] of 1..variables: scope;
set of int: Constraint = index_set_1of2(scope);
array [Constraint, 1..values, 1..values] of 0..1: violated;

array [1..variables] of var 1..values: x;

solve minimize sum (c in Constraint) (violated[c, x[scope[c, 1]], x[scope[c, 2]]]);

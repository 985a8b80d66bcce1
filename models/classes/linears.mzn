% Linear inequalities of one arity.

array [int] of int: lowest;
array [int] of int: highest;
array [int, int] of int: scope;
array [int, int] of int: coefficient;
array [int] of int: bound;

set of int: Value = min(lowest)..max(highest);
array [index_set(lowest)] of var Value: x;

constraint forall (v in index_set(x)) (x[v] >= lowest[v] /\ x[v] <= highest[v]);
constraint forall (c in index_set(bound)) (
  sum (i in index_set_2of2(scope)) (coefficient[c, i] * x[scope[c, i]]) <= bound[c]
);

solve satisfy;

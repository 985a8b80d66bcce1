% The data of the table models: constraints of one arity, several of which may share a relation.

int: variables;
int: values;
int: arity;
array [int, 1..arity] of 1..variables: scope;
array [int] of int: relation;  % for each constraint
array [int] of int: first_row;  % of each relation, then one past the last row
array [int, 1..arity] of int: rows;

set of int: Relation = 1..length(first_row) - 1;

array [1..variables] of var 0..values - 1: x;

% A comprehension, because MiniZinc compiles a slice of a large array more slowly.
function array [int, int] of int: rows_of(int: r) = array2d(
  1..first_row[r + 1] - first_row[r], 1..arity,
  [rows[k, i] | k in first_row[r]..first_row[r + 1] - 1, i in 1..arity]
);

function array [int] of var int: scope_of(int: c) = [x[scope[c, i]] | i in 1..arity];

% Half-reified forms: the last argument implies the constraint. MiniZinc uses those that are declared, wherever
% nothing depends on the constraint being false. Each family stands alone.

% Integer comparisons
predicate int_eq_imp(var int: x, var int: y, var bool: b);
predicate int_ne_imp(var int: x, var int: y, var bool: b);
predicate int_le_imp(var int: x, var int: y, var bool: b);
predicate int_lt_imp(var int: x, var int: y, var bool: b);

% Integer sums
predicate int_lin_eq_imp(array[int] of int: as, array[int] of var int: xs, int: y, var bool: b);
predicate int_lin_ne_imp(array[int] of int: as, array[int] of var int: xs, int: y, var bool: b);
predicate int_lin_le_imp(array[int] of int: as, array[int] of var int: xs, int: y, var bool: b);

% Membership of a constant set
predicate set_in_imp(var int: x, set of int: s, var bool: b);

% Boolean comparisons
predicate bool_eq_imp(var bool: x, var bool: y, var bool: b);
predicate bool_le_imp(var bool: x, var bool: y, var bool: b);
predicate bool_lt_imp(var bool: x, var bool: y, var bool: b);
predicate bool_xor_imp(var bool: x, var bool: y, var bool: c);

% Boolean sums
predicate bool_lin_eq_imp(array[int] of int: as, array[int] of var bool: xs, var int: y, var bool: b);
predicate bool_lin_le_imp(array[int] of int: as, array[int] of var bool: xs, int: y, var bool: b);

% Connectives
predicate bool_and_imp(var bool: x, var bool: y, var bool: b);
predicate bool_or_imp(var bool: x, var bool: y, var bool: b);
predicate array_bool_and_imp(array[int] of var bool: xs, var bool: b);
predicate array_bool_or_imp(array[int] of var bool: xs, var bool: b);
predicate bool_clause_imp(array[int] of var bool: xs, array[int] of var bool: ys, var bool: b);

% Float comparisons
predicate float_eq_imp(var float: x, var float: y, var bool: b);
predicate float_ne_imp(var float: x, var float: y, var bool: b);
predicate float_le_imp(var float: x, var float: y, var bool: b);
predicate float_lt_imp(var float: x, var float: y, var bool: b);

% Float sums
predicate float_lin_eq_imp(array[int] of float: as, array[int] of var float: xs, float: y, var bool: b);
predicate float_lin_ne_imp(array[int] of float: as, array[int] of var float: xs, float: y, var bool: b);
predicate float_lin_le_imp(array[int] of float: as, array[int] of var float: xs, float: y, var bool: b);
predicate float_lin_lt_imp(array[int] of float: as, array[int] of var float: xs, float: y, var bool: b);

% Set variables
predicate set_in_imp(var int: x, var set of int: s, var bool: b);
predicate set_eq_imp(var set of int: s, var set of int: t, var bool: b);
predicate set_ne_imp(var set of int: s, var set of int: t, var bool: b);
predicate set_le_imp(var set of int: s, var set of int: t, var bool: b);
predicate set_lt_imp(var set of int: s, var set of int: t, var bool: b);
predicate set_subset_imp(var set of int: s, var set of int: t, var bool: b);
predicate set_superset_imp(var set of int: s, var set of int: t, var bool: b);

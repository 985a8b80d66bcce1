% The place, from 1, of the first condition that holds. The last always does.
function var int: tauten_branch(array[int] of var bool: tests) =
  1 + sum(i in 1..length(tests) - 1)(not exists(j in 1..i)(tests[j]));

% Each condition, unless an earlier one holds, gives its value.
predicate tauten_by_clauses(array[int] of var bool: tests, array[int] of var int: values, var int: y) =
  forall(i in index_set(tests))(clause([y = values[i]] ++ [tests[j] | j in 1..i - 1], [tests[i]]));

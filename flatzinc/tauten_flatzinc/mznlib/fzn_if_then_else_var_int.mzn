include "tauten_branch.mzn";

% An element, so that the result is seen to follow from the conditions, and is bounded before they are known.
predicate fzn_if_then_else_var_int(array[int] of var bool: c, array[int] of var int: x, var int: y) =
  let { array[int] of var bool: tests = array1d(c); } in
    if lb(bool2int(tests[length(c)])) = 0 then tauten_by_clauses(tests, array1d(x), y)
    else array_var_int_element(tauten_branch(tests), array1d(x), y)
    endif;

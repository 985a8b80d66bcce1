include "tauten_branch.mzn";

% A sum or an element, so that the result is seen to follow from the conditions.
predicate fzn_if_then_else_int(array[int] of var bool: c, array[int] of int: x, var int: y) =
  let { array[int] of var bool: tests = array1d(c); array[int] of int: values = array1d(x); } in
    if lb(bool2int(tests[length(c)])) = 0 \/ exists(value in x)(abs(value) > 1000000000) then
      tauten_by_clauses(tests, values, y)
    elseif length(c) = 2 then y = values[2] + (values[1] - values[2]) * tests[1]
    else array_int_element(tauten_branch(tests), values, y)
    endif;

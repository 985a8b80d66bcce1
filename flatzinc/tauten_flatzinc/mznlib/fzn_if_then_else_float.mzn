% An element, so that the integers determine the result, which is then exact.
predicate fzn_if_then_else_float(array[int] of var bool: c, array[int] of float: x, var float: y) =
  let {
    array[int] of var bool: tests = array1d(c);
    array[int] of var bool: is_passed = [not exists(j in 1..i)(tests[j]) | i in index_set(tests)];
  } in
    if ub(bool2int(is_passed[length(c)])) = 1 \/ exists(value in x)(abs(value) = infinity) then
      forall(i in index_set(tests))(clause([y = array1d(x)[i]] ++ [tests[j] | j in 1..i - 1], [tests[i]]))
    else array_float_element(1 + sum(i in 1..length(c) - 1)(is_passed[i]), array1d(x), y)
    endif;

include "fzn_arg_max_bool.mzn";

% The first index whose float is the given one, which must be among them.
function var int: tauten_first_equal(array[int] of var float: xs, var float: value) :: promise_total =
  let {
    array[int] of var bool: is_equal = array1d(index_set(xs), [x = value | x in xs]);
    var index_set(xs): first;
    constraint exists(is_equal) /\ fzn_maximum_arg_bool(is_equal, first);
  } in first;

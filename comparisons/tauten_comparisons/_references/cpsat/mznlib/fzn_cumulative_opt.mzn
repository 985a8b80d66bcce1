include "fzn_cumulative.mzn";

% The translation makes an optional interval of a task whose demand is zero or one amount.
function var int: demand_if_present(var int: r, var bool: is_present) :: promise_total =
  if is_fixed(r) then
    let { var {0, ub(r)}: demand; constraint demand = ub(r) * is_present } in demand
  else
    r * is_present
  endif;

predicate fzn_cumulative_opt(
  array [int] of var opt int: s, array [int] of var int: d, array [int] of var int: r, var int: b) =
  let { set of int: tasks = {i | i in index_set(s) where ub(bool2int(occurs(s[i]))) > 0} } in
  tauten_cumulative(
    [deopt(s[i]) | i in tasks], [d[i] | i in tasks], [demand_if_present(r[i], occurs(s[i])) | i in tasks], b);

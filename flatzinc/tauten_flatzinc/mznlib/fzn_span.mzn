include "tauten_optional.mzn";

% MiniZinc would write a plain sum into each use, and a precedence would then have three variables.
function var int: tauten_end_of(var int: start, var int: duration) :: promise_total =
  if has_bounds(start) /\ has_bounds(duration) then
    let {
      var lb(start) + lb(duration)..ub(start) + ub(duration): end;
      constraint int_lin_eq([1, 1, -1], [start, duration, end], 0);
    } in end
  else start + duration endif;

predicate fzn_span(var opt int: span_start, var int: span_duration, array[int] of var opt int: start,
                   array[int] of var int: duration) =
  let {
    set of int: tasks = index_set(start);
    array[int] of var int: begins = array1d(tasks, [tauten_value_of(start[i]) | i in tasks]);
    var int: first = tauten_value_of(span_start);
    var int: end = tauten_end_of(first, span_duration);
  } in
    if length(start) = 0 then
      absent(span_start) /\ span_duration = 0
    elseif forall(i in tasks)(lb(bool2int(occurs(start[i]))) = 1) then
      occurs(span_start) /\ first = min(begins) /\ end = max(i in tasks)(begins[i] + duration[i])
    else
      forall(i in tasks)(
        (occurs(start[i]) -> occurs(span_start)) /\
        (occurs(start[i]) -> first <= begins[i]) /\
        (occurs(start[i]) -> begins[i] + duration[i] <= end)) /\
      (absent(span_start) -> span_duration = 0) /\
      % Some task touches each end.
      (occurs(span_start) -> exists(i in tasks)(occurs(start[i]) /\ begins[i] <= first)) /\
      (occurs(span_start) -> exists(i in tasks)(occurs(start[i]) /\ end <= begins[i] + duration[i]))
    endif;

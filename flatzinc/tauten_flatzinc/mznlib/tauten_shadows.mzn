include "fzn_cumulative.mzn";

% Along either axis, the rectangles are tasks that share the room on the other.
predicate tauten_shadows(array[int] of var int: x, array[int] of var int: y, array[int] of var int: dx,
                         array[int] of var int: dy) =
  if length(x) > 2 /\ forall(v in x ++ y ++ dx ++ dy)(has_bounds(v)) then
    if lb_array(dx) >= 0 /\ lb_array(dy) >= 0 then
      fzn_cumulative(x, dx, dy, max(i in index_set(y))(ub(y[i]) + ub(dy[i])) - lb_array(y))
    else true endif
  else true endif;

% Whether (x, y) is on the straight line between two points, in a form that can be reified.
predicate tauten_on_segment(var float: x, var float: y, float: x1, float: y1, float: x2, float: y2) =
  if x1 = x2 then x = x1 /\ min(y1, y2) <= y /\ y <= max(y1, y2)
  else min(x1, x2) <= x /\ x <= max(x1, x2) /\ y = y1 + (y2 - y1) / (x2 - x1) * (x - x1)
  endif;

predicate float_in(var float: x, float: l, float: u) = l <= x /\ x <= u;
predicate float_dom(var float: x, array[int] of float: as);

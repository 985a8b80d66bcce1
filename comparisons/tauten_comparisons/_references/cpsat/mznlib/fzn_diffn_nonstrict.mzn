include "fzn_diffn.mzn";

% The strict form takes the boxes that surely have an area. The other pairs follow the definition.
predicate fzn_diffn_nonstrict(
  array [int] of var int: x, array [int] of var int: y, array [int] of var int: dx, array [int] of var int: dy) =
  let { set of int: solid = {i | i in index_set(x) where lb(dx[i]) > 0 /\ lb(dy[i]) > 0} } in
  tauten_diffn([x[i] | i in solid], [y[i] | i in solid], [dx[i] | i in solid], [dy[i] | i in solid]) /\
  forall(i, j in index_set(x) where i < j /\ not ({i, j} subset solid))(
    exists(a in [i, j], b in [i, j] where a != b)(
      dx[a] = 0 \/ dy[a] = 0 \/ x[a] + dx[a] <= x[b] \/ y[a] + dy[a] <= y[b]));
